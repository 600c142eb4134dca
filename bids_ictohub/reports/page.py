"""Turning sections into one HTML file that needs nothing else."""

import base64
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from bids_ictohub import FORMAT_VERSION, __version__
from bids_ictohub.figures.blocks import Section
from bids_ictohub.wording import shown


def template_folder() -> Path:
    """Inside the package when it was installed from a wheel, and beside it in a clone."""
    package = Path(__file__).parents[1]
    return package / "templates" if (package / "templates").is_dir() else package.parent / "templates"


def _sort_value(cell: Any) -> str:
    """Numbers sort by their full value, not by their rounded text."""
    value = cell.item() if hasattr(cell, "item") else cell
    return (
        repr(value) if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value) else ""
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(template_folder()),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "shown": shown,
        "sort_value": _sort_value,
        "base64": lambda content: base64.b64encode(content).decode(),
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render(title: str, subtitle: str, sections: Sequence[Section]) -> str:
    template = _environment().get_template("page.html")
    return template.render(
        title=title, subtitle=subtitle, sections=sections, version=__version__, format_version=FORMAT_VERSION
    )
