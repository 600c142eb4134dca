"""BIDS in, typed records out."""
