"""The pages in headless Chromium."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.analyses.test_stimulation import PLANTED, detected, stimulate
from tests.datasets_made import NAMES, add_electrodes, add_recording, flags, rows, run


@pytest.fixture
def visit():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser, faults = driver.chromium.launch(executable_path=program, args=quiet), []
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on(
            "request",
            lambda sent: None if sent.url.startswith(("file:", "data:", "blob:")) else faults.append(sent.url),
        )
        yield lambda path: (page.goto(path.as_uri()), page)[1]
        browser.close()
    assert faults == []


def test_every_page_is_whole_and_the_group_links_to_each(visit, cohort):
    page = visit(cohort[1] / "group.html")
    links = page.locator("#patients a").evaluate_all("links => links.map(link => link.getAttribute('href'))")
    assert links == [f"./sub-sim0{number}.html" for number in range(1, 5)]
    for name in ("group.html", *links):
        visit(cohort[1] / name)
        assert "For research only" in page.inner_text("header")
        assert page.evaluate("document.images.length > 4 && [...document.images].every(image => image.naturalWidth)")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_answers_fit_one_screen(visit, cohort):
    page = visit(cohort[1] / "sub-sim01.html")
    box = page.locator("#summary img").bounding_box()
    assert page.locator("#summary .card").count() == 5 and box["y"] + box["height"] < 800


def test_the_summary_speaks_of_the_named_contacts_only(visit, cohort):
    drivers = [row["planted_driver"] for row in rows(cohort[0], "participants.tsv")]
    for number in (2, 3):
        which, _, _, were = visit(cohort[1] / f"sub-sim0{number}.html").locator("#summary .answer").all_inner_texts()
        named, contacts = which.split(", "), rows(cohort[1], f"sub-sim0{number}_contacts.tsv")
        resected = {row["name"] for row in contacts if row["resected"] == "true"}
        assert named[0] == drivers[number - 1] and were == f"{len(resected & set(named))} of {len(named)}"
    answers = visit(cohort[1] / "sub-sim04.html").locator("#summary .answer").all_inner_texts()
    assert answers == ["No clear focus", "No place is named", "Cannot be told", "No contact is named"]


def test_the_contact_table_sorts_with_missing_values_last(visit, cohort):
    page, scores = visit(cohort[1] / "sub-sim01.html"), rows(cohort[1], "sub-sim01_scores.tsv")
    rising = [
        row["name"] for row in sorted((row for row in scores if row["ste"] != "n/a"), key=lambda row: float(row["ste"]))
    ]
    for expected in (rising, rising[::-1]):
        page.locator("#contacts thead").get_by_text("ste", exact=True).click()
        assert page.locator("#contacts td:first-child").all_inner_texts()[: len(rising)] == expected


def test_the_slider_shows_the_hub_brightest_at_its_time(visit, cohort):
    page = visit(cohort[1] / "sub-sim02.html")
    (hub,) = (row for row in rows(cohort[1], "sub-sim02_hubs.tsv") if row["kind"] == "total")
    brightest = page.locator('.player circle[fill="rgb(253,231,37)"]')
    page.locator(".player input").fill("0")
    assert brightest.count() == 0 and page.inner_text(".player output") == "-59.0 s, before onset"
    page.locator(".player input").fill(str(int(hub["time"]) + 59))
    assert brightest.text_content() == hub["channel"]


def test_a_response_overruled_in_the_viewer_changes_the_network(visit, root, out, tmp_path):
    stimulate(root)
    assert run(root, out) == 0
    page = visit(out / "sub-01.html")
    page.select_option(".responses select", "B1-B2")
    assert page.locator(".waves polyline").count() == 10 and page.locator(".waves circle").count() == 1
    page.locator('.waves [aria-pressed="true"]').click()
    with page.expect_download() as download:
        page.click(".responses .save")
    download.value.save_as(tmp_path / "saved.tsv")
    assert run(root, out, "--response-table", tmp_path / "saved.tsv") == 0
    assert detected(out) == PLANTED - {("B1-B2", "A2")}


def test_users_text_stays_text(visit, root, out):
    names = ["<b>x</b>1", "</script>2", "a$\\frac$3", '="q"&4', *NAMES[4:]]
    add_recording(root, names=names)
    add_electrodes(root, names=names, soz=flags(names[0], names=names), group=["<i>lead"] * 12)
    assert run(root, out, "--analyses", "ste") == 0
    page = visit(out / "sub-01.html")
    assert page.locator("main b, main i").count() == 0
    assert set(page.locator("#contacts td:first-child").all_inner_texts()) == set(names)
    assert page.locator(".player circle").all_text_contents() == names
