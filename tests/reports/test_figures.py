"""The methods' figures in the browser, on planted values."""

import io
import os
import re
import shutil
import subprocess
from types import SimpleNamespace

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image, ImageFilter

from bids_ictohub.analyses.drawing import per_seizure
from bids_ictohub.analyses.quality.compute import Excerpt
from bids_ictohub.dataset.records import Artefact
from bids_ictohub.figures import channels, curves
from bids_ictohub.figures.blocks import Grid, Section
from bids_ictohub.figures.canvas import BLUE, figure_style, panels, picture
from bids_ictohub.figures.groups import correlation_matrix
from bids_ictohub.reports import artefacts
from bids_ictohub.reports.page import render
from bids_ictohub.wording import shown as in_python
from tests.support.browser import open_tab, saved, texts_of
from tests.support.datasets import add_recording, rows, run

HOSTILE = "<b>$x$%{y}"
CONTACTS = [HOSTILE, *(f"{lead}{number}" for lead in "ABCDEFGH" for number in range(1, 17))]
COUNT = len(CONTACTS)


def axis_of(channel_contacts):
    soz, resected = (np.array([name in contacts for contacts in channel_contacts], float) for name in ("A3", "A4"))
    return channels.ChannelAxis(
        ["-".join(one) for one in channel_contacts],
        [one[0][0] for one in channel_contacts],
        soz,
        resected,
        channel_contacts,
    )


AXIS = axis_of([(name,) for name in CONTACTS])


@pytest.fixture
def show(visit, tmp_path):
    def show(*blocks, top=()):
        score = {"key": "own", "title": "Own", "values": list(range(COUNT)), "ranks": [0] * COUNT, "top": top}
        contacts = [{"name": name} for name in CONTACTS]
        session = {"contacts": contacts, "scores": [score], "seizures": [], "artefacts": []}
        sections = [
            block if isinstance(block, Section) else Section(f"tab{at}", "Tab", [block], session=0)
            for at, block in enumerate(blocks)
        ]
        review = {"participant": "sub-01", "id": "", "based_on": [], "edits": []}
        (tmp_path / "page.html").write_text(render("sub-01", "", sections, [session], review=review), encoding="utf-8")
        shown = visit(tmp_path / "page.html")
        shown.evaluate("addEventListener('pointermove', ({x, y}) => { window.pointer = [x, y] }, true)")
        return open_tab(shown, sections[0].id)

    return show


def point_at(shown, name, share=0.5, target="image"):
    """Move to this channel's row, at this share of the target's width, and return the tooltip's lines."""
    label = shown.locator(".current .names").get_by_text(name, exact=True)
    label.evaluate("label => label.scrollIntoView({block: 'center'})")
    shown.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    row, box = label.bounding_box(), shown.locator(f".current .cells {target}").last.bounding_box()
    shown.mouse.move(box["x"] + share * box["width"], row["y"] + row["height"] / 2)
    return shown.text_content("#tip").split("\n")


def press(shown):
    """With a hand that slips."""
    spot = shown.evaluate("window.pointer")
    shown.mouse.down()
    shown.mouse.move(spot[0] + 2, spot[1] + 1, steps=2)
    shown.mouse.up()
    shown.mouse.move(*spot)
    return shown.inner_text("#selection strong")


def test_every_row_is_named_and_tells_its_values(show):
    course, strengths = np.random.default_rng(0).uniform(-3, 9, (10, COUNT)), np.arange(COUNT) / 4 - 5
    course[7, 3], course[2, 100], strengths[1] = np.nan, 12, np.nan
    marks = [channels.Mark(100, 0, "total hub", "star"), channels.Mark(3, np.nan, "detection")]
    parts = [channels.time_map(np.arange(10) - 2, course, 5, "flow", marks=marks), channels.bars(strengths, "mean")]
    shown = show(channels.figure(AXIS, parts, "Flow", ""))

    assert shown.locator(".names text").all_text_contents() == CONTACTS
    assert [shown.locator(kind).count() for kind in (".soz", ".resected", ".limit", ".cells .mark")] == [1, 1, 2, 1]
    for order in ("", "1"):
        shown.select_option(".channels select", order)
        for row, step in ((0, 0), (57, 4), (128, 9)):
            first, _, contact, score = point_at(shown, CONTACTS[row], (step + 0.5) / 10)
            assert first == f"{CONTACTS[row]} at {step - 2} s · flow {course[step, row]:.2f}"
            assert contact == CONTACTS[row] and score.startswith(f"Own {row}")
        assert point_at(shown, "A3", 0.75)[0] == "A3 at 5 s · left out"
        assert point_at(shown, "G4", 0.25)[:2] == ["G4 at 0 s · flow 12.00", "total hub at 0 s"]
        assert point_at(shown, "A2", target=".bar")[0] == "A2 · mean -4.50"
    assert shown.locator(".names text").all_text_contents()[:: COUNT - 1] == ["H16", "A1"]

    # What is seen is what is told: the highest value is yellow, and the gap grey.
    for name, share, colour in (("G4", 0.28, (253, 231, 37)), ("A3", 0.78, (187, 187, 187))):
        point_at(shown, name)
        shown.mouse.move(0, 0)
        row, box = shown.locator(".names").get_by_text(name, exact=True), shown.locator(".cells image").bounding_box()
        where = (int(box["x"] + share * box["width"]), int(row.bounding_box()["y"] + 6))
        assert Image.open(io.BytesIO(shown.screenshot())).getpixel(where)[:3] == colour

    name, svg = saved(shown)
    assert name == "sub-01_Flow.svg" and {*CONTACTS, "total hub G4"} <= set(texts_of(svg))
    assert Axe().run(shown).violations_count == 0
    shown.check(".channels input")
    assert shown.locator(".drawing").evaluate("box => box.scrollHeight <= box.clientHeight")


def test_a_choice_in_one_figure_shows_in_the_others(show):
    pairs, weights = axis_of([("A1", "A2"), ("A2", "A3"), ("H15", "H16")]), np.zeros((COUNT, COUNT))
    weights[128, 2], weights[5, 6] = 0.75, 0.25
    shown = show(
        channels.figure(pairs, [channels.bars(np.array([1.0, 2, 3]), "index")], "Pairs", ""),
        channels.figure(AXIS, [channels.matrix(AXIS, weights, "weight")], "Links", ""),
        channels.graph(AXIS, weights, "Network", "", 128),
    )
    point_at(shown, "A1-A2", target=".bar")
    assert [press(shown), press(shown)] == ["A1", "A2"] and shown.locator(".names .chosen").count() == 2
    shown.keyboard.press("ArrowDown")
    assert shown.inner_text("#selection strong") == "A3"

    open_tab(shown, "tab1")
    assert point_at(shown, "H16", 2.5 / COUNT)[0] == "H16 to A2 · weight 0.750"
    assert point_at(shown, "A1", 2.5 / COUNT)[0] == "A1 to A2 · weight 0.000"

    open_tab(shown, "tab2").locator(".node", has_text="H16").click()
    assert shown.text_content("#tip").startswith("H16 · sends 0.75, receives 0")
    assert [shown.locator(kind).count() for kind in (".link", ".link.faded")] == [2, 1]
    assert texts_of(saved(shown)[1])[:-1] == ["Network", "sub-01", *CONTACTS]

    open_tab(shown, "tab1")
    band, box = (shown.locator(f".current {part}").bounding_box() for part in (".names .chosen", ".drawing"))
    assert band["y"] == pytest.approx(shown.locator(".current .names text").last.bounding_box()["y"], abs=3)
    assert box["y"] < band["y"] < box["y"] + box["height"]


def test_a_dot_on_plain_axes_is_its_contact(show):
    steps = np.arange(3) / 2
    series = [curves.dots(steps, 1 - steps, steps, [0]), curves.line(steps, steps / 9, "line", BLUE, 0)]
    axis = axis_of([(name,) for name in CONTACTS[:3]])
    shown = show(curves.figure(axis, [curves.panel(series, "", "sent", "received")], "Plane", ""))
    shown.locator(".scatterlayer .point").nth(1).hover(force=True)
    shown.wait_for_selector("#tip")
    assert shown.text_content("#tip").startswith("A1\nsent 0.50\nreceived 0.50") and press(shown) == "A1"
    assert {HOSTILE, f"line: {HOSTILE}"} <= set(texts_of(saved(shown)[1]))


@pytest.mark.parametrize("scale", [0, 1e-9, 1, 1e7])
def test_a_map_keeps_its_values_at_any_scale(show, scale):
    values = scale * np.array([[-1.234567, 2.5], [0.333333, 7]])
    axis = axis_of([("A1",), ("A2",)])
    shown = show(channels.figure(axis, [channels.matrix(axis, values, "weight")], "Links", ""))
    told = [[float(point_at(shown, name, share)[0].split()[-1]) for share in (0.25, 0.75)] for name in axis.names]
    assert np.abs(told - values).max() <= np.ptp(values) / 400


def test_a_still_picture_is_saved_as_it_was_drawn(show):
    def drawn(as_vectors):
        figure, (axes,) = panels(1, 2)
        axes.plot([0, 1])
        with figure_style(as_vectors):
            return picture(figure, "A line", "")

    shown = show(drawn(False), drawn(True))
    name, content = saved(shown)
    image = Image.open(io.BytesIO(content))
    assert (name, image.format, image.width) == ("sub-01_A-line.png", "PNG", 1124) and image.height > 220
    name, content = saved(open_tab(shown, "tab1"))
    assert name == "sub-01_A-line.svg" and texts_of(content)[:2] == ["A line", "sub-01"]
    assert content.count(b"<path") == drawn(True).svg.count(b"<path")


def test_rows_open_at_the_top_ranked_contact_and_sorted_ones_keep_their_own_names(show):
    figure = channels.figure(AXIS, [channels.bars(np.random.default_rng(0).random(COUNT), "other")], "Bars", "Blue.")
    shown = show(Section("own", "Own method", [figure], place="methods", session=0), top=[CONTACTS.index("G9")])
    row, box = shown.locator(".names").get_by_text("G9", exact=True).bounding_box(), shown.locator(".drawing")
    assert 0 < row["y"] - box.bounding_box()["y"] < box.bounding_box()["height"]
    shown.check(".channels input")
    assert set("BCDEFGH") <= set(shown.locator(".names text").all_text_contents())
    shown.select_option(".channels select", "0")
    names = shown.locator(".names text").all_text_contents()
    assert len(names) > 20 and all(
        point_at(shown, name, target=".bar")[0].startswith(f"{name} ·") for name in names[1:4]
    )
    name, svg = saved(shown)
    assert name == "sub-01_Own-method_Bars.svg" and {"sub-01 · Own method", "Blue."} <= set(texts_of(svg))


def test_rows_lose_what_every_label_carries_unless_that_confuses_them():
    assert axis_of([("EEG G17-Ref", "EEG G18-Ref"), ("POL A1",)]).labels == ["G17-G18", "A1"]
    assert axis_of([("A1-Ref",), ("A1-Avg",)]).labels == ["A1-Ref", "A1-Avg"]


def test_a_table_sorts_highest_first_keeps_its_names_and_rounds_like_the_scripts(show):
    columns = ["contact", *(f"a wide column {at}" for at in range(40))]
    grid = Grid("", columns, [[name, *[at * 7 % COUNT] * 40] for at, name in enumerate(CONTACTS)], of_contacts=True)
    shown = show(Section("contacts", "Contacts", [grid], session=0))
    shown.locator(".scroll").evaluate("box => box.scrollTo(9000, 9000)")
    shown.locator("th").last.click()
    name, value = (shown.locator(f"tbody tr:first-child td:{end}-child") for end in ("first", "last"))
    assert value.inner_text() == str(COUNT - 1) and 0 < name.bounding_box()["x"] < 50 and name.bounding_box()["y"] > 0

    rng = np.random.default_rng(0)
    values = [0.0, 0.625, -0.375, 0.0625, 100.25, 0.0999, 9.96e-5, 3e-5, *(np.arange(-400, 400) / 320).tolist()]
    values += (rng.normal(size=500) * 10.0 ** rng.integers(-7, 5, 500)).tolist()
    in_page = shown.evaluate("async values => values.map((await import('ictohub/dom.js')).shown)", values)
    assert in_page == [in_python(value) for value in values]


def test_a_saved_figure_looks_the_same_in_librsvg(show):
    if not shutil.which("rsvg-convert"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("rsvg-convert is not installed")
    shown = show(channels.graph(AXIS, np.eye(COUNT, k=3), "Network", ""))
    with shown.expect_download() as download:
        shown.evaluate(
            """async () => {
            const pen = Object.assign(document.createElement("canvas"), {width: 9, height: 9}).getContext("2d");
            pen.fillRect(0, 0, 9, 9);
            const drawing = `<svg xmlns="http://www.w3.org/2000/svg" width="300" height="100">
                <image width="100" height="100" href="${pen.canvas.toDataURL("image/webp")}"/>
                <rect x="100" width="100" height="100" fill="rgba(255,0,0,0.2)"/>
                <rect x="200" width="100" height="100" style="fill:#0000ff80" fill-opacity="0.4"/></svg>`;
            (await import("ictohub/saving.js")).saveFigure(document.querySelector(".graph"), drawing, {title: "Tints"});
        }"""
        )
    tints, network = download.value.path().read_bytes(), saved(shown)[1]

    def converted(svg):
        png = subprocess.run(["rsvg-convert"], input=svg, capture_output=True, check=True).stdout
        return Image.open(io.BytesIO(png)).convert("RGB")

    colours = [converted(tints).getpixel((x, 110)) for x in (60, 160, 260)]
    assert np.abs(np.array(colours) - [(0, 0, 0), (255, 204, 204), (204, 204, 255)]).max() <= 2 and b"rgba" not in tints
    shown.set_content(network.decode())
    pair = converted(network), Image.open(io.BytesIO(shown.locator("body > svg").screenshot())).convert("RGB")
    one, other = (np.asarray(image.filter(ImageFilter.BoxBlur(3)), float) for image in pair)
    assert one.min() < 200 and np.abs(one - other).max() < 45


def test_correlations_stand_in_their_cells_with_their_sign_as_colour(show):
    pairs = {(HOSTILE, "two"): -0.9, ("three", HOSTILE): 0.6, ("two", "three"): np.nan}
    shown = show(correlation_matrix("Agreement", "How to read it.", [HOSTILE, "two", "three"], pairs))
    cells = shown.locator(".current [data-pair]")
    assert cells.all_text_contents() == ["1.00", "-0.90", "0.60", "-0.90", "1.00", "n/a", "0.60", "n/a", "1.00"]
    fills = [cells.nth(at).locator("rect").get_attribute("fill") for at in (1, 2, 5)]
    red, _, blue = np.array([re.findall(r"\d+", fill) for fill in fills], int).T
    assert np.sign(red - blue).tolist() == [-1, 1, 0]
    assert shown.locator(".current svg > text").all_text_contents().count(HOSTILE) == 2


def test_an_artefact_is_drawn_at_its_time_and_size_with_negative_up(show):
    traces = np.zeros((2, 401), np.float32)
    traces[0, 250], traces[1, 100] = 800, -400
    excerpts, suspected = [Excerpt([HOSTILE, "A1"], -3.0, 100.0)], [Artefact(-1.0, 0.0)]
    shown = show(artefacts._traces(SimpleNamespace(excerpts=excerpts, suspected=suspected, traces={"0": traces})))
    span = shown.locator(".current .span").bounding_box()
    first = shown.locator(".current polyline").first.bounding_box()
    assert ((span["x"] - first["x"]) / first["width"], span["width"] / first["width"]) == pytest.approx(
        (0.5, 0.25), abs=0.02
    )
    lines = [line.get_attribute("points").split() for line in shown.locator(".current polyline").all()]
    heights = -np.array([[point.split(",")[1] for point in line] for line in lines], float)
    peaks = (heights[0, 250] - heights[0, 0], heights[1, 100] - heights[1, 0])
    assert np.divide(peaks, heights[0, 0] - heights[1, 0]) == pytest.approx([-1, 0.5], abs=0.01)
    assert {"800 µV between rows", HOSTILE, "-3", "1"} <= set(shown.locator(".current svg text").all_text_contents())


def test_the_page_shows_the_hub_that_the_table_has(visit, root, out):
    add_recording(root)
    assert run(root, out, "--analyses", "ste") == 0
    (hub,) = (row for row in rows(out, "sub-01_hubs.tsv") if row["kind"] == "total")
    shown = open_tab(visit(out / "sub-01.html"), "ste")
    shown.locator(".current .cells .star").hover(force=True)
    told = shown.text_content("#tip")
    assert told.startswith(f"{hub['channel']} at {float(hub['time']):g} s · total strength")


@pytest.mark.parametrize(("interictal", "title"), [(None, "The other 6 seizures"), (object(), "The other 6 segments")])
def test_many_folds_are_named_after_what_they_hold(interictal, title):
    case = SimpleNamespace(tasks=[SimpleNamespace(title="", interictal=interictal) for _ in range(7)])
    assert per_seizure(case, lambda *_: [])[1].title == title
