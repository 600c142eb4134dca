"""A simulated cohort with planted truths. It knows nothing of the analyses."""
