"""File formats: signals, and tables as people save them."""
