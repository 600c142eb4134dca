"""Networks from single-pulse stimulation (van Blooijs et al. 2018)."""
