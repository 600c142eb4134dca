"""Lines and dots on plain axes, as data for the browser. See scripts/widgets/curves.js."""

from collections.abc import Sequence
from typing import Any

from bids_ictohub.arrays import Array
from bids_ictohub.figures.blocks import Widget
from bids_ictohub.figures.channels import ChannelAxis, numbers

Series = dict[str, Any]


def line(x: Array, y: Array, label: str, colour: str, row: int | None = None) -> Series:
    """With a `row`, it is that channel's."""
    return {"x": numbers(x), "y": numbers(y), "label": label, "colour": colour, "row": row}


def dots(x: Array, y: Array, sizes: Array, named: Sequence[int]) -> Series:
    """One per channel; `sizes` run from 0 to 1."""
    return {"x": numbers(x), "y": numbers(y), "sizes": numbers(sizes), "named": [int(row) for row in named]}


def panel(
    series: Sequence[Series], title: str, x: str, y: str, *, rules: Sequence[float] = (), diagonal: bool = False
) -> dict[str, Any]:
    """`rules` are dashed upright lines."""
    return {"series": list(series), "title": title, "x": x, "y": y, "rules": numbers(rules), "diagonal": diagonal}


def figure(axis: ChannelAxis, panels: Sequence[dict[str, Any]], title: str, caption: str, height: int = 300) -> Widget:
    data = {"title": title, "caption": caption, "rows": axis.rows(), "panels": list(panels), "height": height}
    return Widget("curves", data)
