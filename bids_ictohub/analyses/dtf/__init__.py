"""Directed transfer function outdegree (Wilke et al. 2009)."""
