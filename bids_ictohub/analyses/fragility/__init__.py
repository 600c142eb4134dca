"""Neural fragility (Li et al. 2021), the yardstick for the other methods."""
