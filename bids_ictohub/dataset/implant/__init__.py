"""Channels, contacts, their positions and their leads."""
