"""The page in real Chromium. STREAMLAT_CHROMIUM names one that is not on the PATH."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import streamlat
from streamlat.grammar import parse_grammar
from streamlat.view import page as page_of
from streamlat.view import read_trace

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)

NAMES = [os.environ.get("STREAMLAT_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium was found")


@pytest.fixture(scope="module")
def tab():
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        yield browser.new_page(viewport={"width": 1400, "height": 1000})
        browser.close()


@pytest.fixture
def page(tab):
    """Any error in the page fails the test, and so does whatever its policy has to block."""
    faults = []

    def note(fault):
        if getattr(fault, "type", "error") == "error":
            faults.append(str(fault))

    for kind in ("pageerror", "console"):
        tab.on(kind, note)
    yield tab
    for kind in ("pageerror", "console"):
        tab.remove_listener(kind, note)
    assert not faults


@pytest.fixture
def show(page, tmp_path):
    def show(*utterances):
        (file := tmp_path / "page.html").write_text(page_of(utterances), encoding="utf-8")
        page.goto(file.as_uri())
        expect(page.locator(".edge").first).to_be_visible()

    return show


def edge(page, layer, label):
    return page.locator(f".edge[data-layer={layer}]", has_text=label).first


def position_after(records, wanted):
    silent = ("trace", "shared", "reason", "why")
    events = [record for record in records if record["type"] not in silent]
    return str(1 + next(n for n, event in enumerate(events) if wanted.items() <= event.items()))


def test_the_slider_and_the_play_button_replay_a_revision(page, show, sample):
    (records,) = read_trace(sample)
    show(records)
    expect(page.locator("#translation")).to_contain_text("Friday")
    expect(edge(page, "words", "Montag")).to_have_count(0)
    page.locator("#position").fill(position_after(records, {"type": "partial"}))
    expect(page.locator("#translation")).to_contain_text("Monday")
    expect(edge(page, "words", "Freitag")).to_have_count(0)
    page.locator("#position").fill(position_after(records, {"type": "revoked", "revised": True}))
    expect(edge(page, "words", "Montag")).to_have_class(re.compile("revoked"))
    page.locator("#speed").select_option("4")
    page.get_by_label("Play", exact=True).click()
    expect(page.locator("#event")).to_contain_text("The result")
    page.get_by_label("all revoked").check()
    expect(edge(page, "words", "Montag")).to_be_visible()


def test_an_edge_shows_its_structure_meaning_costs_and_words(page, show, sample):
    show(*read_trace(sample))
    page.locator(".edge.chosen[data-layer=clauses]").click()
    panel = page.locator("#inspector")
    expect(panel.locator(".matrix").first).to_be_visible()
    expect(panel.locator(".term").first).to_contain_text("weekday")
    expect(panel).to_contain_text(re.compile(r"cost[\d.]+ = [-\d.]+ own"))
    expect(panel.locator(".origin .leaf .chip")).to_have_text(["bis", "Freitag"])
    panel.locator(".origin .leaf .chip").last.click()
    expect(edge(page, "words", "Freitag")).to_have_class(re.compile("selected"))


def test_the_keyboard_alone_finds_why_two_words_did_not_combine(page, show, record):
    show(record("das Termin bitte", pairs=200))
    page.locator("#chart").focus()
    for key in ("ArrowRight", "Enter", "ArrowRight", "Shift+Enter"):
        page.keyboard.press(key)
    expect(page.locator(".reason", has_text="wants").first).to_be_visible()
    for key in ("ArrowRight", "Shift+Enter"):
        page.keyboard.press(key)
    expect(page.locator(".verdict")).to_contain_text("do not meet")
    page.keyboard.press("[")
    expect(page.locator("#event")).not_to_contain_text("The result")


def test_coreferences_and_pruned_items_show(page, show, record):
    structure = parse_grammar("S[A=?a, B=?a] -> X[NUM=sg]").types.parse("S[A=(1)[NUM=sg], B->(1)]")

    class Agreeing(streamlat.Stage):
        consumes = ("words",)
        produces = "agreed"

        async def on_added(self, edge):
            await self.add(structure, made_from=[edge])

    narrow = streamlat.StageSpec("phrases", options={"beam": 0.0})
    show(record("der Termin", pipeline=streamlat.Pipeline([narrow, Agreeing])))
    edge(page, "agreed", "S").click()
    expect(page.locator("#inspector .tag")).to_have_text(["1", "1"])
    page.locator(".edge.pruned").first.click()
    expect(page.locator("#inspector")).to_contain_text("pruned by the beam")
    page.get_by_label("pruned", exact=True).uncheck()
    expect(page.locator(".edge.pruned")).to_have_count(0)


def test_a_hyperedge_has_a_pin_at_each_end(page, show, record):
    records = record(Path(__file__).parents[2] / "examples" / "lattices" / "proposal.slf")
    show(records)
    last = {r["edge"]: r for r in records if "ends" in r}
    number, word = next((n, r) for n, r in last.items() if len({t for t, _ in r["ends"]}) > 1)
    sides = [word["onsets"], {time for time, _ in word["ends"]}]
    pins = sum(len(side) for side in sides if len(side) > 1)
    expect(page.locator(f"#edge-{number} .pin")).to_have_count(pins)


def test_words_stay_text_and_nothing_is_fetched(page, show, record):
    words = ["</script><script>alert(1)</script>", "<img/src=x>", "<!--", "{{script}}", "&amp;"]

    class Markup(streamlat.Stage):
        consumes = ("words",)
        produces = "words"

        async def on_added(self, edge):
            await self.add(words[int(edge.start)], made_from=[edge])

    records = record("a b c d e", stages=[Markup])
    records[0]["id"] = "<b>id"
    show(records)
    expect(page.locator(".edge[data-layer=words]")).to_have_text([*"abcde", *words])
    edge(page, "translations", "<script>").click()
    expect(page.locator("#inspector")).to_contain_text("<script>")
    expect(page.locator("#translation")).to_contain_text("<script>")
    assert page.locator("script").count() == 2
    assert page.locator("img, option b").count() == 0
    assert page.evaluate("performance.getEntriesByType('resource').length") == 0


def test_a_server_shows_what_is_typed_and_answers_questions(page):
    command = [
        sys.executable,
        "-m",
        "streamlat",
        "serve",
        "--view",
        "--listen",
        "tcp://127.0.0.1:0",
    ]
    environment = os.environ | {"STREAMLAT_TOKEN": "secret"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            page.goto(next(line for line in server.stdout if "viewer" in line).split()[-1])
            expect(page.get_by_label("Token")).to_be_focused()
            page.get_by_label("Token").press_sequentially("secret")
            page.keyboard.press("Enter")
            expect(page.locator("#status")).to_have_text("Watching")
            expect(page.locator("#say")).to_be_visible()
            page.locator("#say").press_sequentially("das Hotel")
            expect(page.locator("#translation")).to_contain_text("hotel")
            page.locator("#say").fill("das Termin")
            page.keyboard.press("Enter")
            expect(page.locator("#event")).to_contain_text("The result")
            edge(page, "words", "das").click()
            edge(page, "words", "Termin").click(modifiers=["Shift"])
            expect(page.locator(".reason", has_text="wants").first).to_be_visible()
            server.terminate()
            expect(page.locator("#status")).to_contain_text("Not connected")
            page.goto("about:blank")
            assert server.wait(30) == 0
        finally:
            server.kill()
