"""High-frequency oscillations: ripples and fast ripples (Staba et al. 2002)."""
