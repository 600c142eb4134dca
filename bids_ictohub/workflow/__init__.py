"""The two levels: preparing participants, running tasks, and publishing tables and pages."""

from bids_ictohub.caches import prepare_caches

# Every worker, local or remote, imports this package before any numerical library.
prepare_caches()
