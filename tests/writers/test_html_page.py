"""The page in headless Chromium, loaded from a file."""

import re
from dataclasses import replace

import numpy as np
import pytest

import symchord
from symchord.model.timeline import Metre, Tempo, Timeline
from tests.support.analyses import HOSTILE, FixedRivals, analysis_of, random_analysis
from tests.support.browser import CHROMIUM, launch

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)  # A busy machine must not fail a test.
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")

RIVALS = FixedRivals(
    ("E:min", "C", 0.5, False),
    ("G:7", "G", 0.7, False),
    ("G:7", "C", 0.9, True),
    ("G:7/3", "C", 2, False),
    ("G:7/5", "C", 3, False),
)
CADENCE = analysis_of(
    "C:maj G:7 @F:major Bb:maj",
    notes=[(0, 2, 69), (2, 3, 60), (3, 4, 59), (4, 6, 58)],
    confidences=[0.9, 0.42, 0.8],
    evidence=RIVALS,
)
# Records the pitch of each oscillator, and taps whatever is sent to the loudspeakers.
LISTEN = """
window.heard = [];
const { start } = OscillatorNode.prototype, { connect } = AudioNode.prototype;
OscillatorNode.prototype.start = function (when) {
  heard.push([Math.round(69 + 12 * Math.log2(this.frequency.value / 440)), when]);
  start.call(this, when);
};
AudioNode.prototype.connect = function (target) {
  if (target instanceof AudioDestinationNode) {
    const tap = connect.call(this, new AnalyserNode(this.context)), samples = new Float32Array(2048);
    setInterval(() => {
      tap.getFloatTimeDomainData(samples);
      if (Math.max(...samples) > 0.02) document.body.dataset.audible = "yes";
    }, 20);
  }
  return connect.call(this, target);
};
"""
# Waits inside the page: each failed `expect` takes a snapshot of it, which stalls playback in a long piece.
BECOMES_AUDIBLE = """async () => {
  for (let tries = 0; tries < 600 && !document.body.dataset.audible; tries++) {
    await new Promise((wake) => setTimeout(wake, 50));
  }
  return Boolean(document.body.dataset.audible);
}"""
PIXEL = """async ([time, pitch]) => {
  await new Promise(requestAnimationFrame);
  const { roll } = page;
  return [...roll.canvas.getContext("2d").getImageData(roll.x(time), roll.y(pitch - 0.5), 1, 1).data];
}"""


@pytest.fixture(scope="module")
def tab():
    with playwright.sync_playwright() as driver:
        browser = launch(driver)
        page = browser.new_page(viewport={"width": 1100, "height": 700})
        page.add_init_script(LISTEN)
        yield page
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    """Opens an analysis; afterwards, checks that the page made no request and had no error."""
    path, requests, errors = tmp_path / "page.html", [], []
    listeners = {
        "request": lambda request: requests.append(request.url),
        "pageerror": lambda error: errors.append(error),
        "console": lambda message: message.type == "error" and errors.append(message.text),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def opened(analysis):
        analysis.save(path)
        tab.goto(path.as_uri())
        return tab

    yield opened
    tab.evaluate("new Promise(requestAnimationFrame)")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert (requests, errors) == ([path.as_uri()], [])


def click_lane(page, time):
    page.locator("#roll").click(position={"x": page.evaluate(f"page.roll.x({time})"), "y": 60})


def pitches_heard(page):
    return [pitch for pitch, _ in page.evaluate("heard")]


def test_a_click_shows_the_chord_its_notes_and_its_rivals(show):
    page = show(CADENCE)
    expect(page.locator(".sc-symbol")).to_have_text(["C", "G7", "B♭"])
    expect(page.locator(".sc-marks em")).to_have_text(["C major", "F major"])
    expect(page.locator(".sc-doubtful .sc-symbol")).to_have_text("G7")
    click_lane(page, 3)
    expect(page.locator("#inspector h2")).to_have_text("G7V⁷in C major")
    expect(page.locator("#inspector")).to_contain_text("42%")
    expect(page.locator(".chip")).to_have_text(["G", "B", "D", "F", "C"])
    expect(page.locator(".chip.foreign")).to_have_text(["C"])
    expect(page.locator(".rival")).to_have_text(["EmC major0.50", "✓G7C major0.90", "G7/BC major2.00"])
    page.locator(".rival").first.click()
    assert {pitch % 12 for pitch in pitches_heard(page)} == {4, 7, 11}
    page.locator("[data-chord='2']").click()
    expect(page.locator("#inspector h2 .symbol")).to_have_text("B♭")
    expect(page.locator("#clock")).to_have_text("0:04.0 / 0:06")


def test_non_chord_tones_are_orange_in_light_and_dark(show):
    page = show(CADENCE)
    for scheme, paper in (("dark", "rgb(20, 23, 29)"), ("light", "rgb(255, 255, 255)")):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("body")).to_have_css("background-color", paper)
        foreign, tone = page.evaluate(PIXEL, [2.5, 60]), page.evaluate(PIXEL, [3.5, 59])
        assert foreign[0] > foreign[2] + 100 and tone[2] > tone[0] + 50
    page.keyboard.press("t")
    expect(page.locator("body")).to_have_css("background-color", "rgb(20, 23, 29)")


def test_playback_sounds_each_note_once_on_time_and_moves_the_cursor(show):
    notes = [(0, 1.2, 48), (0.3, 0.6, 64), (0.9, 1.2, 67)]
    page = show(analysis_of("C:maj=1.2 G:maj=1.2", notes=notes))
    left = page.locator("#cursor").bounding_box()["x"]
    page.keyboard.press("Space")
    assert page.evaluate(BECOMES_AUDIBLE)
    expect(page.locator("#clock")).to_have_text("0:01.2 / 0:01")
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator(".selected .sc-symbol")).to_have_text("G")
    assert page.locator("#cursor").bounding_box()["x"] > left + 1000
    heard = np.array(page.evaluate("heard"))
    assert heard - [0, heard[0, 1]] == pytest.approx(np.array([[48, 0], [64, 0.3], [67, 0.9]]))


def test_without_notes_or_rivals_the_chords_play(show):
    page = show(analysis_of("A:min=40 E:7", timeline=Timeline(metrical=False)))
    expect(page.locator(".sc-marks")).to_have_text(["0:00.0", "0:20.0"])
    expect(page.locator("#inspector")).to_contain_text("no rivals")
    page.locator("#play").click()
    expect(page.locator("#clock")).not_to_have_text(re.compile("^0:00.0"))
    page.keyboard.press("Space")
    expect(page.locator("#play")).to_have_text("Play")
    assert pitches_heard(page) == [45, 57, 60, 64]


def test_keys_zoom_and_dragging(show):
    page = show(analysis_of("C:maj F:maj G:7 " * 60 + "D:min"))

    def view():
        return page.evaluate("[page.roll.from, page.roll.to]")

    page.keyboard.press("ArrowRight")
    expect(page.locator(".selected .sc-symbol")).to_have_text("F")
    page.keyboard.press("End")
    expect(page.locator(".selected")).to_be_in_viewport()
    expect(page.locator(".selected .sc-symbol")).to_have_text("Dm")
    assert view()[0] > 300
    page.keyboard.press("0")
    assert view() == pytest.approx([0, 362])
    page.keyboard.press("Home")
    page.keyboard.press("+")
    assert view() == pytest.approx([0, 362 / 1.5])
    ends = {"source_position": {"x": 500, "y": 150}, "target_position": {"x": 400, "y": 150}}
    page.drag_and_drop("#roll", "#roll", **ends)
    assert view()[0] == pytest.approx(100 / page.evaluate("page.roll.scale"))


def test_the_rulers_bars_and_beats_are_the_timelines(show):
    analysis = random_analysis(3)
    page, timeline = show(analysis), analysis.timeline
    marks = page.evaluate("page.music.marks(0, 40, 0.01)")
    assert [mark["time"] for mark in marks] == pytest.approx(timeline.beats(40)[0])
    assert [int(mark["label"]) for mark in marks if mark["label"]] == [
        bar.number for bar in timeline.bars(40)
    ]


def test_an_empty_analysis_says_why(show):
    page = show(analysis_of("", warnings=["no chords: there is only percussion"]))
    expect(page.locator("#sheet")).to_have_text("No chords: there is only percussion.")
    expect(page.locator("#play")).to_be_hidden()


def test_hostile_text_stays_text(show):
    page = show(replace(CADENCE, title=HOSTILE, warnings=(HOSTILE,), method="<img src=x>"))
    assert page.title() == page.locator("h1").text_content() == page.locator("li").text_content() == HOSTILE
    assert page.evaluate("window.hacked") is None and page.locator("img").count() == 0
    expect(page.locator("#play")).to_be_visible()


def test_100_000_notes_and_a_vast_silence(show):
    start = np.arange(100_000) * 0.04
    notes = np.column_stack([start, start + 0.3, 36 + np.arange(100_000) * 7 % 60])
    timeline = Timeline((Tempo(0.0, 0.5),), (Metre(0.0, 3, 8),))
    page = show(analysis_of("C:maj G:7 " * 1000 + "N=600000 F:maj", notes=notes, timeline=timeline))
    page.keyboard.press("Space")
    assert page.evaluate(BECOMES_AUDIBLE)
    for key in ("Space", "0", "End"):
        page.keyboard.press(key)
    expect(page.locator("#inspector h2 .symbol")).to_have_text("F")
    assert len(pitches_heard(page)) < 1000


def test_a_real_analysis_has_rivals(show, corpora):
    page = show(symchord.analyze(corpora / "examples/chorale.mid"))
    expect(page.locator(".rival.chosen")).to_have_count(1)
    assert page.locator(".rival").count() > 1
