"""Hubs of seizure and stimulation networks in intracranial EEG. For research only."""

__version__ = "0.1.0"

# Raised when stored outputs change shape; older ones must still open.
FORMAT_VERSION = 1
