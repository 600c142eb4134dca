"""Interictal spikes (Janca et al. 2015)."""
