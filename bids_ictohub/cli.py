"""The command line. It imports no numerical library until there is work to do."""

import argparse
import gc
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from bids_ictohub import __version__, analyses
from bids_ictohub.console import explain, printable
from bids_ictohub.errors import ExitCode, UsageError
from bids_ictohub.withholding import in_full

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self.prog} --help.")


def number(kind: type, least: float) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        if not least <= (value := kind(text)) < float("inf"):
            raise argparse.ArgumentTypeError(f"must be at least {least:g}, not {text}")
        return value

    parse.__name__ = kind.__name__
    vars(parse)["least"] = least
    return parse


def build_parser() -> Parser:
    parser = Parser(
        prog="bids-ictohub",
        description="Find the hubs of seizure and stimulation networks in iEEG-BIDS data. For research only.",
        allow_abbrev=False,
    )
    parser.add_argument("bids_dir", type=Path, help="the iEEG-BIDS dataset; it is never written to")
    parser.add_argument("output_dir", type=Path, help="where results go")
    parser.add_argument("analysis_level", choices=["participant", "group"], help="run participant first, then group")
    parser.add_argument("--version", action="version", version=f"bids-ictohub {__version__}")
    parser.add_argument("-v", "--verbose", action="store_true", help="show tracebacks")

    def add(group: Any, flag: str, *aliases: str, many: bool = False, **options: Any) -> None:
        spellings = dict.fromkeys([flag, "--" + flag[2:].replace("-", "_"), *aliases])
        action = group.add_argument(
            *spellings, **({"nargs": "+", "action": "extend", "default": []} if many else {}), **options
        )
        action.option_strings = [flag]  # The other spellings work, but stay out of the help.

    group = parser.add_argument_group("what to analyse")
    add(group, "--participant-label", many=True, metavar="LABEL", help="participants, with or without sub-")
    add(group, "--session-label", many=True, metavar="LABEL", help="sessions, with or without ses-")
    add(group, "--task-id", "--task-label", many=True, metavar="LABEL", help="tasks")
    add(
        group,
        "--bids-filter-file",
        type=Path,
        metavar="FILE",
        help='JSON such as {"ieeg": {"acquisition": "seeg"}}',
    )
    add(
        group,
        "--analyses",
        many=True,
        metavar="NAME",
        help=f"of {', '.join(analyses.NAMES)} and your markers (default: all that the data allow)",
    )
    add(group, "--config-file", type=Path, metavar="FILE", help="settings, as TOML")
    add(
        group,
        "--random-seed",
        type=number(int, 0),
        default=0,
        metavar="N",
        help="for surrogates and shuffles (default: 0)",
    )
    add(
        group,
        "--derivatives",
        many=True,
        type=Path,
        metavar="DIR",
        help="folders with masks, label volumes or FreeSurfer output",
    )

    group = parser.add_argument_group("corrections: a report's review file, and tables as TSV, CSV or xlsx")
    add(
        group,
        "--review",
        many=True,
        type=Path,
        metavar="FILE",
        help="saved by a report's Review tab; it stays in force until another file, or none, is given",
    )
    for kind, what in (
        ("seizure", "seizure limits"),
        ("contact", "seizure onset zone (SOZ), resection, status or position"),
        ("outcome", "surgical outcomes"),
        ("response", "responses to stimulation"),
        ("artefact", "periods to exclude, on all contacts or some"),
    ):
        add(group, f"--{kind}-table", many=True, type=Path, metavar="FILE", help=what)

    group = parser.add_argument_group("your own markers")
    add(
        group, "--plugin", many=True, type=Path, metavar="FILE", help="Python files with @bids_ictohub.marker functions"
    )
    add(
        group,
        "--score-table",
        many=True,
        type=Path,
        metavar="FILE",
        help="scores per contact, or per contact and seizure, as TSV, CSV or xlsx",
    )

    group = parser.add_argument_group("the group level")
    add(
        group,
        "--covariates",
        many=True,
        metavar="COLUMN",
        help="columns of participants.tsv, such as age or lesion status, for Table 1 and the models of outcome",
    )
    add(group, "--share", metavar="FILE.zip", help="write per-contact scores and labels, without signals, to be pooled")

    group = parser.add_argument_group("how to run")
    add(
        group,
        "--nprocs",
        "--n_cpus",
        "--n-cpus",
        "--nthreads",
        type=number(int, 1),
        metavar="N",
        help="the most workers (default: the processors available)",
    )
    add(
        group,
        "--mem",
        "--mem_gb",
        "--mem-gb",
        type=number(float, 0.1),
        metavar="GB",
        help="memory that running tasks may use together",
    )
    add(group, "--dask-scheduler", metavar="ADDRESS", help="run the tasks on this Dask cluster")
    add(group, "--dry-run", action="store_true", help="read only sidecars, and write the inventory tables")
    add(
        group,
        "--as-before",
        action="store_true",
        help="keep the last run's recordings, settings and tables, and compute only what has changed",
    )
    add(group, "--reports-only", action="store_true", help="rebuild tables and pages from stored results")
    add(group, "--save-networks", action="store_true", help="keep every window's matrix")
    add(
        group,
        "--skip-bids-validation",
        "--skip_bids_validator",
        "--skip-bids-validator",
        action="store_true",
        help="do not run the BIDS validator",
    )
    return parser


def guarded(work: Callable[[], int], verbose: bool) -> int:
    """One message and an exit code for whatever goes wrong."""
    try:
        return int(work())
    except KeyboardInterrupt:
        print("Interrupted. Finished work is kept; run the same command to go on.", file=sys.stderr)
        return int(ExitCode.INTERRUPTED)
    except Exception as error:
        print("error:", printable(in_full(explain(error, verbose))), file=sys.stderr)
        return int(getattr(error, "exit_code", ExitCode.SOME_FAILED))


def tune_process() -> None:
    # Imports and figures make millions of objects, and the default collector scans them over and over.
    gc.set_threshold(100_000, 10, 5)
    # Work is spread over processes; BLAS threads would only compete with them.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the app with these arguments, and return its exit code."""
    arguments = list(map(str, sys.argv[1:] if argv is None else argv))

    def work() -> int:
        parsed = build_parser().parse_args(arguments)
        from bids_ictohub.workflow.run import run as run_level

        return run_level(parsed)

    return guarded(work, "-v" in arguments or "--verbose" in arguments)


def run() -> NoReturn:
    tune_process()
    code = main()
    gc.freeze()  # Otherwise Python searches all objects for cycles several times as it exits.
    sys.exit(code)
