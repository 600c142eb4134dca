"""Signal quality, shared by all analyses: what is unusable, what is marked, and what is suspect."""
