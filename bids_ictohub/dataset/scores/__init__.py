"""The user's own scores per contact."""
