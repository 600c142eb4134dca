"""Contacts on the patient's MRI, on a glass brain, or on plain projections. Left is always on the left."""

import io
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from PIL import Image

from bids_ictohub.anatomy.face import Faceless, without_face
from bids_ictohub.anatomy.volume import Volume
from bids_ictohub.arrays import Array
from bids_ictohub.dataset.records import Contact
from bids_ictohub.figures.blocks import Picture
from bids_ictohub.figures.canvas import GREY, ORANGE, SKY, colour_bar, panels, picture
from bids_ictohub.figures.contacts import LEGEND_WITH_HUBS, Dots

# Horizontal, vertical and hidden axis, and the letters on the left and the right.
View = tuple[int, int, int, str, str]
_VIEWS = ((1, 2, 0, "P", "A"), (0, 2, 1, "L", "R"), (0, 1, 2, "L", "R"))
# Contacts this many millimetres from a slice are drawn on it.
SLAB = 8.0


def positions(contacts: list[Contact]) -> Array:
    return np.array([contact.position or (np.nan,) * 3 for contact in contacts])


def _views() -> tuple[Any, Any]:
    return panels(3, 3.1, left=0.15, bottom=0.1, gap=0.15)


def _name_sides(axes: Any, left: str, right: str, ink: str) -> None:
    for x, letter in ((0.04, left), (0.96, right)):
        axes.text(
            x,
            0.94,
            letter,
            color=ink,
            weight="bold",
            size=11,
            ha="center",
            va="center",
            transform=axes.transAxes,
            zorder=9,
        )


def _faceless(mri: Volume | Faceless) -> Faceless:
    return without_face(mri) if isinstance(mri, Volume) else mri


def _plane(mri: Faceless, view: View, through: Array) -> tuple[Array, Array, Array]:
    """World points of a slice, which is therefore upright whatever the order of the voxels."""
    tissue = np.vstack([mri.kept.world(np.argwhere(mri.kept.data > 0.5)), through])
    centre, reach = (tissue.min(axis=0) + tissue.max(axis=0)) / 2, min(np.ptp(tissue, axis=0).max() / 2 + 5, 140)
    across, up = (np.arange(centre[axis] - reach, centre[axis] + reach, 0.7) for axis in view[:2])
    points = np.full((len(up), len(across), 3), through[view[2]], dtype=float)
    points[..., view[0]], points[..., view[1]] = np.meshgrid(across, up)
    return across, up, points


def _greys(mri: Faceless, points: Array) -> Array:
    values = mri.sample(points)
    return (255 * np.clip(values / (np.percentile(values, 99.5) * 1.15 or 1), 0, 1)).astype(np.uint8)


def bare_slices(mri: Faceless, through: Array) -> Iterator[tuple[View, list[float], bytes]]:
    """For the page to draw the contacts on: each view, its left, right, bottom and top in millimetres, and WebP."""
    for view in _VIEWS:
        across, up, points = _plane(mri, view, through)
        buffer = io.BytesIO()
        Image.fromarray(_greys(mri, points)[::-1]).save(buffer, "WEBP", quality=85)
        half = (up[1] - up[0]) / 2
        yield view, [float(edge) for own in (across, up) for edge in (own[0] - half, own[-1] + half)], buffer.getvalue()


def _slice(axes: Any, mri: Faceless, view: View, through: Array) -> tuple[Array, Array, Array]:
    across, up, points = _plane(mri, view, through)
    extent = (across[0], across[-1], up[0], up[-1])
    axes.imshow(_greys(mri, points), cmap="gray", origin="lower", extent=extent, vmin=0, vmax=255)
    axes.set(xlim=extent[:2], ylim=extent[2:], title=f"{'xyz'[view[2]]} = {through[view[2]]:.0f} mm")
    axes.set_axis_off()
    _name_sides(axes, *view[3:], "white")
    return across, up, points


def on_slices(
    dots: Dots,
    mri: Volume | Faceless,
    mask: Volume | None,
    label: str,
    name: str = "the image",
    leader: int | None = None,
) -> Picture:
    """Through the contact `leader`, by default the highest."""
    mri = _faceless(mri)
    points, (figure, axes) = positions(dots.contacts), _views()
    placed = np.isfinite(points[:, 0])
    if leader is None:
        leader = int(np.where(placed, np.nan_to_num(dots.values, nan=-1e30), -np.inf).argmax())
    for own, view in zip(axes, _VIEWS, strict=True):
        across, up, plane = _slice(own, mri, view, points[leader])
        if mask is not None and np.ptp(cut := mask.sample(plane) / mask.data.max()) > 0.5:
            own.contour(across, up, cut, [0.5], colors=SKY, linewidths=1)
        near = np.abs(points[:, view[2]] - points[leader, view[2]]) <= SLAB
        own.plot(*points[placed & ~near][:, view[:2]].T, ".", ms=2, color=ORANGE)
        image = dots.draw(own, points[:, view[:2]], 5.5, shown=near, ink="white")
    colour_bar(axes[-1], image, label)
    caption = (
        f"Slices of {name} through {dots.contacts[leader].name}. Contacts within {SLAB:g} mm are coloured, the others "
        f"projected as small dots{'' if mask is None else '; a blue line is the resection mask'}. "
        "Skin and face are cut away. "
    )
    return picture(figure, "On the patient's MRI", caption + LEGEND_WITH_HUBS.replace("black", "white"))


@cache
def _outline(direction: str) -> tuple[tuple[float, ...], list[Any], dict[str, Any]]:
    """nilearn's glass brain: its bounds, paths and their style. As one collection it draws many times faster."""
    from nilearn.plotting.glass_brain import plot_brain_schematics

    _, (axes,) = panels(1, 2.0)
    bounds, patches = plot_brain_schematics(axes, direction), axes.patches
    style = {
        "edgecolors": [one.get_edgecolor() for one in patches],
        "linewidths": [one.get_linewidth() for one in patches],
    }
    return bounds, [(one.get_transform() - axes.transData).transform_path(one.get_path()) for one in patches], style


def on_projections(dots: Dots, space: str, label: str, *, glass: bool) -> Picture:
    points, (figure, axes) = positions(dots.contacts), _views()
    placed = np.isfinite(points[:, 0])
    centre, reach = (
        (points[placed].min(axis=0) + points[placed].max(axis=0)) / 2,
        np.ptp(points[placed], axis=0).max() / 2 + 12,
    )
    for own, view in zip(axes, _VIEWS, strict=True):
        if glass:
            (left, right, bottom, top), paths, style = _outline("xyz"[view[2]])
            own.add_collection(PathCollection(paths, facecolors="none", **style), autolim=False)
            own.set(xlim=(left - 5, right + 5), ylim=(bottom - 5, top + 5))
            own.set_axis_off()
        else:
            across, up = (centre[axis] + np.array([-reach, reach]) for axis in view[:2])
            own.set(
                xlim=across,
                ylim=up,
                xticks=[],
                yticks=[],
                title=f"{'xyz'[view[0]]} and {'xyz'[view[1]]}, {2 * reach:.0f} mm across",
            )
            own.spines[:].set(visible=True, color=GREY)
        own.set_aspect("equal")
        _name_sides(own, *view[3:], "black")
        image = dots.draw(own, points[:, view[:2]], 5.5, shown=placed)
    colour_bar(axes[-1], image, label)
    if not glass:
        caption = "Sides assume that x runs to the right and y to the front. "
    elif space.upper().startswith("MNI152"):
        caption = "The outline is the MNI template's, so places are approximate. "
    else:
        caption = f"The outline is MNI152's, which can differ from {space} by several millimetres. "
    return picture(figure, f"In {space} space, seen from the side, the back and above", caption + LEGEND_WITH_HUBS)


def registration_check(mri: Volume | Faceless, moved: Volume, blobs: Array, title: str) -> Picture:
    figure, axes = _views()
    mri = _faceless(mri)
    coarse = mri.kept
    through = np.median(blobs if len(blobs) else coarse.world(np.argwhere(coarse.data >= coarse.data.mean())), axis=0)
    for own, view in zip(axes, _VIEWS, strict=True):
        across, up, plane = _slice(own, mri, view, through)
        values = moved.sample(plane)
        if np.ptp(values):
            own.contour(
                across,
                up,
                np.ma.masked_where(~mri.shows(plane), values),
                [values.min() + share * np.ptp(values) for share in (0.3, 0.85)],
                colors=ORANGE,
                linewidths=0.5,
            )
        own.plot(*blobs[:, view[:2]].T, "+", ms=4, color=SKY)
    return picture(
        figure,
        title,
        "The orange edges of the registered image must follow the MRI's anatomy; crosses are metal, projected. "
        "Skin and face are cut away.",
    )
