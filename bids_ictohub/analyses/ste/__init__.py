"""Transfer-entropy hubs (Zubler et al. 2014)."""
