"""Turning sections into one HTML file that needs nothing else."""

import base64
import math
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from bids_ictohub import FORMAT_VERSION, __version__
from bids_ictohub.caches import kept_text
from bids_ictohub.derivatives.atomic import checksum
from bids_ictohub.figures.blocks import Section
from bids_ictohub.installed import package_folder
from bids_ictohub.wording import shown

# Called with a function and its arguments. It gives what that draws, or what it drew from equal ones for the last page.
Redraw = Callable[..., dict[str, Any]]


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


@cache
def _modules() -> dict[str, str]:
    """An import map, so that the scripts are plain ES modules and still lie inside the page."""
    folder = template_folder() / "scripts"
    return {
        f"ictohub/{path.relative_to(folder).as_posix()}": "data:text/javascript;base64,"
        + base64.b64encode(path.read_bytes()).decode()
        for path in sorted(folder.rglob("*.js"))
    }


@cache
def _styles() -> Markup:
    paths = sorted((template_folder() / "styles").glob("*.css"), key=lambda path: (path.stem != "page", path))
    return Markup("\n".join(path.read_text(encoding="utf-8") for path in paths))


@cache
def _plotly() -> str:
    """The script that the plotly package ships, deflated. Importing that package would take a second."""
    package = package_folder("plotly")
    assert package is not None
    script = (package / "package_data" / "plotly.min.js").read_bytes()
    return kept_text("plotly", f"{__version__} {checksum(script)}", lambda: packed(script))


def packed(content: bytes, level: int = 6) -> str:
    """For `unpack` in scripts/packed.js."""
    return base64.b64encode(zlib.compress(content, level)).decode()


def render(
    title: str,
    subtitle: str,
    sections: Sequence[Section],
    sessions: Sequence[dict[str, Any]] = (),
    *,
    with_signals: bool = True,
    review: dict[str, Any] | None = None,
    cohort_page: str = "",
) -> str:
    """`sessions` is what the scripts know of each; see `SessionData` in scripts/session.js."""
    return (
        _environment()
        .get_template("page.html")
        .render(
            title=title,
            subtitle=subtitle,
            sections=sections,
            sessions=sessions,
            with_signals=with_signals,
            review=review,
            cohort_page=cohort_page,
            modules=_modules(),
            styles=_styles(),
            plotly=_plotly(),
            version=__version__,
            format_version=FORMAT_VERSION,
        )
    )
