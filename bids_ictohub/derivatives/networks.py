"""A result's node, time-course and matrix tables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bids_ictohub.arrays import Array
from bids_ictohub.derivatives.result import Result
from bids_ictohub.derivatives.sheet import Formatted, Sheet, cell_text, numbers

_NAME = {"name": "Contact, or bipolar pair"}


def node_sheet(result: Result, describe: Callable[[str], str]) -> Sheet:
    columns = [
        values if values.dtype == bool else map(Formatted, numbers(values).split("\t"))
        for values in result.nodes.values()
    ]
    return Sheet(_NAME | {name: describe(name) for name in result.nodes}, zip(result.channels, *columns, strict=True))


def course_sheet(result: Result, describe: Callable[[str], str]) -> Sheet:
    columns = {
        "time": "The window's centre, in seconds from onset",
        **_NAME,
        **{name: describe(name) for name in result.courses},
    }
    names, width = [cell_text(name) for name in result.channels], len(result.courses)
    values = np.stack(list(result.courses.values()), axis=-1)

    def lines(time: float, window: Array) -> list[Formatted]:
        cells, start = numbers(window.ravel()).split("\t"), cell_text(time)
        return [
            Formatted(
                "\n".join(
                    "\t".join([start, name, *cells[at * width : (at + 1) * width]]) for at, name in enumerate(names)
                )
            )
        ]

    return Sheet(columns, map(lines, result.times, values))


def matrix_text(matrix: Array) -> bytes:
    """Numbers only, as in the BEP017 draft."""
    return "".join(f"{numbers(row)}\n" for row in matrix).encode()


def matrix_sidecar(result: Result, matrix: Array, measure: str, meaning: str) -> dict[str, Any]:
    return {
        "RelationshipMeasure": measure,
        "Description": f"{meaning}. Rows are sources and columns targets, both in the order of Nodes",
        "Nodes": result.channels,
        "Weighted": not np.isin(matrix, (0, 1)).all(),
        "Directed": not np.allclose(matrix, matrix.T),
        "ValidDiagonal": bool(matrix.diagonal().any()),
        "StorageFormat": "Full",
    }
