"""What a program can see of the app, as plain data. release_1.json is this module's account of release 1.

To write it again, with commit 3946d0a first on PYTHONPATH and the folders that this commit wrote:

    python surface.py DRY_RUN COHORT NETWORKS >release_1.json

COHORT is the output for the `cohort` fixture. The others are those of the fixtures `dry_run` and `afresh`.
"""

import argparse
import dataclasses
import inspect
import json
import re
import sys
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import numpy as np

from bids_ictohub import cli, demo, measures

COMMANDS = {"bids-ictohub": cli.main, "bids-ictohub-demo": demo.main}


def arguments_of(main):
    """Each spelling of each argument, as the command's parser takes it."""
    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit) as parse:
        try:
            main([])
        except SystemExit:
            parser = parse.call_args.args[0]
    positional = [action for action in parser._actions if not action.option_strings]
    actions = {f"position {at}": action for at, action in enumerate(positional, 1)} | parser._option_string_actions
    return {
        spelling: {
            "sets": action.dest,
            "nargs": action.nargs,
            "repeats": isinstance(action, argparse._AppendAction),
            "type": getattr(action.type, "__name__", None),
            "default": action.default,
            "required": action.required,
            "choices": list(action.choices or []),
        }
        for spelling, action in actions.items()
    }


def parameters_of(function):
    """Name, kind and default; the last is None if the parameter is required."""
    return [
        [name, parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def functions():
    public = {f"measures.{name}": getattr(measures, name) for name in measures.__all__} | {"cli.main": cli.main}
    return {name: parameters_of(function) for name, function in public.items()}


def shape_of(value):
    """The fields or the length of what a function returns, and the shape of each array in it."""
    if dataclasses.is_dataclass(value):
        return {field.name: shape_of(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, tuple):
        names = getattr(value, "_fields", range(len(value)))
        return {f"{at} {name} of {len(value)}": shape_of(value[at]) for at, name in enumerate(names)}
    return list(np.shape(value))


def returns():
    x = np.random.default_rng(0).standard_normal((4, 4096))
    window, weights = x[:, :512], 1 - np.eye(4)
    values = {
        "bic_order": measures.bic_order(window),
        "centralities": measures.centralities(weights),
        "corrected_centralities": measures.corrected_centralities(window),
        "directed_transfer_function": measures.directed_transfer_function(window, 256, np.array([5.0, 10.0])),
        "epileptogenicity_index": measures.epileptogenicity_index(x, 256),
        "fit_mvar": measures.fit_mvar(window),
        "iaaft_surrogates": measures.iaaft_surrogates(window),
        "max_lag_correlation": measures.max_lag_correlation(window),
        "neural_fragility": measures.neural_fragility(window),
        "nonlinear_correlation": measures.nonlinear_correlation(window, max_lag=5),
        "path_centralities": measures.path_centralities(weights),
        "transfer_entropy": measures.transfer_entropy(window),
    }
    return {name: shape_of(value) for name, value in values.items()}


def settings_in(output):
    """What the first participant was analysed with."""
    return json.loads(min(output.glob("sub-*/*_provenance.json")).read_text(encoding="utf-8"))["Settings"]


def names_in(path):
    """A table's columns, or the keys of a sidecar, an archive or a graph."""
    if path.suffix == ".json":
        return set(json.loads(path.read_text(encoding="utf-8")))
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return set(archive)
    if path.suffix == ".graphml":
        return {key.get("attr.name") for key in ElementTree.parse(path).iterfind("{*}key")}
    if path.suffix == ".tsv" and not path.name.endswith(".dense.tsv"):
        return set(path.read_text(encoding="utf-8").splitlines()[0].split("\t"))
    return set()


def files_in(*outputs):
    """The names in each kind of file. A sidecar's entries for its table's columns are left to the table."""
    found = {}
    for output in outputs:
        for path in sorted(output.rglob("*")):
            if path.is_file() and path.parent.name != "store":
                pattern = re.sub(r"sub-[a-z0-9]+", "sub-X", path.relative_to(output).as_posix())
                pattern = re.sub(r"_run-\d+", "", pattern)
                names, table = names_in(path), path.with_suffix(".tsv")
                if path.suffix == ".json" and table.exists():
                    names -= names_in(table)
                found.setdefault(pattern, set()).update(names)
    return {pattern: sorted(names) for pattern, names in sorted(found.items())}


def statistics_in(*outputs):
    """The measures of each analysis and unit."""
    found = {}
    for output in outputs:
        header, *lines = (output / "group" / "statistics.tsv").read_text(encoding="utf-8").splitlines()
        for line in lines:
            row = dict(zip(header.split("\t"), line.split("\t"), strict=True))
            found.setdefault(f"{row['analysis']} by {row['unit']}", set()).add(row["measure"])
    return {key: sorted(names) for key, names in sorted(found.items())}


if __name__ == "__main__":
    from bids_ictohub.errors import ExitCode

    dry_run, *full = map(Path, sys.argv[1:])
    record = {
        **{command: arguments_of(main) for command, main in COMMANDS.items()},
        "exit codes": {code.name: code.value for code in ExitCode},
        "settings": settings_in(full[0]),
        "functions": functions(),
        "returns": returns(),
        "files of a dry run": files_in(dry_run),
        "files": files_in(*full),
        "statistics": statistics_in(*full),
    }
    parts = (
        f"{json.dumps(part)}: {{\n" + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for part, entries in record.items()
    )
    print("{\n" + "\n},\n".join(parts) + "\n}\n}")
