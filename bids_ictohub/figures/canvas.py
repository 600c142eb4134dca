"""Figures without a screen, in one style with colour-blind-safe colours.

The browser draws most figures, so Matplotlib is loaded only for a page that has a still picture.
"""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

import numpy as np

from bids_ictohub.figures.blocks import Picture

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#777777",
)
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, "black")
SCALE = "viridis"
WIDTH = 10.0
_AS_VECTORS = ContextVar("as_vectors", default=False)
# Where the first figure enters the style, which then holds until `figure_style` ends.
_STYLES = ContextVar[ExitStack | None]("styles", default=None)

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # Names from the dataset stay text.
    "svg.hashsalt": "ictohub",  # The same figure gives the same file.
    "svg.fonttype": "none",  # Text stays text, which a drawing program can edit.
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "legend.frameon": False,
    "image.cmap": SCALE,
    "image.interpolation": "nearest",
}


def blank(height: float, dpi: float | None = None) -> "Figure":
    import matplotlib.style
    from matplotlib.figure import Figure

    if styles := _STYLES.get():
        styles.enter_context(matplotlib.style.context(["default", _STYLE]))
        _STYLES.set(None)
    return Figure((WIDTH, height), dpi)


def panels(
    columns: int,
    height: float,
    rows: int = 1,
    *,
    gap: float = 0.75,
    left: float = 0.85,
    bottom: float = 0.5,
    between: float | None = None,
    **options: Any,
) -> tuple["Figure", Any]:
    """Margins are fixed, in inches, since automatic layout draws every figure twice."""
    figure = blank(height, dpi=110)
    right, top, between = 0.7, 0.3, between or bottom + 0.3
    spacing = {
        "left": left / WIDTH,
        "right": 1 - right / WIDTH,
        "bottom": bottom / height,
        "top": 1 - top / height,
        "wspace": gap * columns / (WIDTH - left - right - gap * (columns - 1)),
        "hspace": between * rows / (height - top - bottom - between * (rows - 1)),
    }
    return figure, figure.subplots(rows, columns, squeeze=False, gridspec_kw=spacing, **options).ravel()


@contextmanager
def figure_style(as_vectors: bool) -> Iterator[None]:
    """Figures are drawn inside this, which neither reads nor changes the user's matplotlib settings."""
    with ExitStack() as stack:
        stack.callback(_AS_VECTORS.reset, _AS_VECTORS.set(as_vectors))
        stack.callback(_STYLES.reset, _STYLES.set(stack))
        yield


def picture(figure: "Figure", title: str, caption: str) -> Picture:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        if _AS_VECTORS.get():
            figure.savefig(buffer, format="svg", dpi=300, metadata={"Date": None})
            return Picture(title, caption, b"", svg=buffer.getvalue())
        canvas.draw()
    Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").save(buffer, "WEBP", quality=88, method=1)
    return Picture(title, caption, buffer.getvalue())


def colour_bar(axes: Any, image: Any, label: str = "") -> None:
    width = 0.09 / (axes.get_position().width * WIDTH)
    bar = axes.figure.colorbar(image, cax=axes.inset_axes([1 + width, 0, width, 1]), label=label)
    bar.outline.set_visible(False)
    bar.ax.locator_params(nbins=4)


def nothing(axes: Any, reason: str) -> None:
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=GREY, transform=axes.transAxes)
    axes.set_axis_off()
