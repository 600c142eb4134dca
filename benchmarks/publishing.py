"""What it costs to write each report as its patient is done. Run `python -m benchmarks.publishing FOLDER`.

It takes the sample of `cohort`, on two workers. The other order is that of 0.2.0: the longest tasks of the whole cohort
first, and all reports at the end.
"""

import shutil
import sys
import time
from pathlib import Path

from benchmarks.cohort import build
from benchmarks.running import measure

STARTS = {
    "as patients finish": "from bids_ictohub.cli import run; run()",
    "at the end": "from benchmarks.publishing import with_reports_last; with_reports_last()",
}


def with_reports_last():
    from bids_ictohub.cli import run, tune_process

    tune_process()
    from bids_ictohub.workflow import participant_level as level

    in_turn = level.Workers.map

    def held_back(workers, function, items, title, memory=lambda item: 0, cost=lambda item: 1, follow_ups=()):
        return in_turn(workers, function, items, title, memory, cost, [(page, items) for page, _ in follow_ups])

    level.Workers.map = held_back
    level._in_order = lambda pending, workers: sorted(pending, key=level._cost, reverse=True)
    run()


if __name__ == "__main__":
    root, results = (Path(sys.argv[1], name) for name in ("bids", "results"))
    if not root.exists():
        build(root, everything=False)
    # There and back, so that a drift of the machine's speed falls on both alike.
    for order in (*STARTS, *reversed(STARTS)):
        shutil.rmtree(results, ignore_errors=True)
        start, options = time.time(), ["--nprocs", 2, "--skip-bids-validation"]
        cost = measure(sys.executable, "-c", STARTS[order], root, results, "participant", *options)
        first = min(page.stat().st_mtime for page in results.glob("*.html")) - start
        print(
            f"{order}: {cost}; cores busy {cost.cpu / cost.wall / 2:.0%}; first report after {first:.0f} s", flush=True
        )
