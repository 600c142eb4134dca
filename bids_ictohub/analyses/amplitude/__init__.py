"""The amplitude baseline: what a method must beat. It is computed like one, and has no section of its own."""
