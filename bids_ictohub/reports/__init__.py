"""Pages, assembled from stored results and the current labels."""
