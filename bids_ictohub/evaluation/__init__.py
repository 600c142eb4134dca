"""Scores against clinical labels: per patient, and over the cohort. Pages only show what is worked out here."""
