"""Pre-ictal synchrony by nonlinear correlation (Courtens et al. 2016)."""
