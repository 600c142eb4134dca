"""The quality step. It is computed and stored like an analysis, before the others, and gives no score."""
