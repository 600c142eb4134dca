"""Surrogate-corrected centralities (Geier et al. 2015)."""
