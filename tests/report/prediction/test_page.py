"""The pages of `zoo predict --report`, as files and in a real Chromium."""

import json
import re
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import soundfile

from tests.bundles import breaths, exported, write_bundle
from tests.pages import fits_a_phone, opened
from tests.recorder.conftest import browser, fake_microphone  # noqa: F401
from tests.runtime.test_series import TABLES
from tests.support import refusal, zoo
from zoo.data.simulators.exercise_test import ExerciseTestSimulator
from zoo.io.channels import Channel
from zoo.report.prediction import sound
from zoo.report.prediction.curves import describe_curve
from zoo.report.prediction.page import write_report
from zoo.runtime.prediction import Prediction
from zoo.runtime.series import curves_of

expect = pytest.importorskip("playwright.sync_api").expect

# When the page's own sound first gets loud, as the browser decodes it.
ONSET = """async () => {
    const { mp3 } = JSON.parse(document.getElementById("data").textContent).sound.excerpts[0];
    const bytes = Uint8Array.from(atob(mp3), (letter) => letter.charCodeAt(0));
    const decoded = await new OfflineAudioContext(1, 1, 16000).decodeAudioData(bytes.buffer);
    return decoded.getChannelData(0).findIndex((sample) => Math.abs(sample) > 0.03) / 16000;
}"""
COLOURS_IN = """(canvas) => new Set(new Uint32Array(
    canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bundle(tmp_path / "model")


@pytest.fixture
def show(browser):  # noqa: F811
    return lambda path, *allowed: opened(browser, Path(path).absolute().as_uri(), *allowed)


def record(name, duration_s=12):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(name, breaths(duration_s), 8000)


def report(model, *arguments):
    assert zoo("predict", model, *arguments, "--report", "--out", "out") == 0


def data_of(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', Path(path).read_text())[1])


def click(page, track, share):
    canvas = page.locator(f".{track} canvas").first
    canvas.click(position={"x": share * canvas.bounding_box()["width"], "y": 8})


@contextmanager
def playing_from(page, time_s):
    """What is done within must send the sound to that time of its source, and it must play on from there."""
    audio = page.locator("audio")
    audio.evaluate(
        "audio => { audio.soughtS = NaN; audio.onseeking = () => audio.soughtS = audio.currentTime }"
    )
    yield
    page.wait_for_function("audio => audio.currentTime > audio.soughtS + 0.05", arg=audio.element_handle())
    assert audio.evaluate("audio => audio.soughtS") == pytest.approx(time_s, abs=0.2)


def test_a_click_plays_that_place_with_nothing_but_the_page(show):
    record(name := "<i>a & b#1 '?.wav")
    report("model", name)
    Path(name).unlink()
    events = pd.read_csv(f"out/{name[:-4]}.events.csv")
    with show(f"out/{name[:-4]}.html") as page:
        expect(page.locator("h1")).to_have_text(name)
        expect(page.locator("#events tr")).to_have_count(6)
        with playing_from(page, 10.8):
            click(page, "spectrogram", 0.9)
        click(page, "events", 2.5 / 12)
        expect(page.locator("#position")).to_have_text(f"0:{events.end_s[1]:05.2f}")
        expect(page.locator("#play")).to_have_text("Play")
        assert page.evaluate(ONSET) == pytest.approx(0.5, abs=0.02)
        assert page.locator(".spectrogram canvas").evaluate(COLOURS_IN) > 30
        for _ in range(2):
            page.keyboard.press("+")
        expect(page.locator("#listed")).to_have_text(re.compile("^[123] of 6"))
        assert fits_a_phone(page)


def test_a_long_recording_keeps_excerpts_and_plays_the_rest_from_its_file(show, monkeypatch):
    monkeypatch.setattr(sound, "KEPT_PIECES", 4)
    monkeypatch.setattr(sound, "OVERVIEW_COLUMNS", 500)
    for name, duration_s in {"long #1.wav": 100, "longer.wav": 400}.items():
        record(name, duration_s)
        report("model", name)
    assert Path("out/longer.html").stat().st_size < 1.1 * Path("out/long #1.html").stat().st_size
    original = Path("long #1.wav").absolute()
    with show("out/long #1.html", original.as_uri()) as page:
        with playing_from(page, 5):  # of the excerpt from 80 s
            click(page, "spectrogram", 0.85)
        with playing_from(page, 50):
            click(page, "spectrogram", 0.5)

        moved = original.rename("moved.wav")
        page.reload()
        click(page, "spectrogram", 0.4)
        expect(page.locator("#unheard")).to_be_visible()
        with playing_from(page, 40):
            page.set_input_files("#file", moved)


def test_rare_events_are_all_among_the_excerpts():
    events_s = np.array([[15.0, 16], [2999.8, 3000.3], [86_000, 86_001]])
    assert sound.choose_pieces(8640, events_s) == {1, 299, 300, 8600}
    assert len(sound.choose_pieces(8640, events_s[:0])) == sound.KEPT_PIECES


def test_a_folder_gets_an_index_and_other_pages_are_left_alone(show, capsys):
    for name, duration_s in {"barn/index.wav": 12, "barn/pen 2/é#.wav": 8, "barn/mine.wav": 0.001}.items():
        record(name, duration_s)
    assert zoo("predict", "model", "barn", "--out", "out") == 0
    tables = {path: path.stat().st_mtime_ns for path in Path("out").rglob("*.csv")}
    Path("out/mine.html").write_text("mine")
    Path("barn/broken.wav").write_text("no audio")
    assert "1 of 4" in refusal(capsys, "predict", "model", "barn", "--out", "out", "--report")
    assert Path("out/mine.html").read_text() == "mine"
    assert {path: path.stat().st_mtime_ns for path in tables} == tables
    with show("out/index.2.html", Path("out").absolute().as_uri()) as page:
        expect(page.locator(".problem")).to_contain_text("broken.wav")
        page.locator("#headings button:has-text('count')").first.click()
        expect(page.locator("tbody a")).to_have_text(["mine", "pen 2/é#", "index"])
        assert fits_a_phone(page)
        page.fill("#filter", "PEN")
        page.locator("tbody a:visible").click()
        expect(page.locator("#events tr")).to_have_count(4)


def test_a_rate_is_shown_with_its_accepted_stretches(show):
    beats_s = [0.4]
    while beats_s[-1] < 240:
        beats_s.append(beats_s[-1] + 0.8 + 0.25 * np.sin(2 * np.pi * 0.25 * beats_s[-1]))
    pd.DataFrame({"beat_time_s": [s for s in beats_s if not 90 < s < 150]}).to_csv("dog.csv", index=False)
    report("rate-dog-beats", "dog.csv")
    rates, stretches = pd.read_csv("out/dog.rate.csv"), data_of("out/dog.html")["curves"][0]["accepted"]
    assert 0 < rates.accepted.mean() < 1
    assert [any(a < time_s < b for a, b in stretches) for time_s in rates.time_s] == rates.accepted.tolist()
    with show("out/dog.html") as page:
        row = rates[rates.accepted].iloc[10]
        click(page, "signal", (row.time_s - beats_s[1]) / (beats_s[-1] - beats_s[1]))
        expect(page.locator(".curve figcaption")).to_contain_text(f"{row.rate_per_min:.3g} (quality")
        assert page.locator(".signal canvas").evaluate(COLOURS_IN) > 5


def test_a_breath_rate_is_accepted_over_the_cycle_before_it():
    rows = [(6, 15, "exhale", 0.9, True), (8, 15, "inhale", 0.9, True), (12, 10, "exhale", 0.1, False)]
    rates = pd.DataFrame(
        [*rows, (17, 20, "exhale", 0.9, True)],
        columns=["time_s", "rate_per_min", "label", "quality", "accepted"],
    )
    assert describe_curve(*curves_of({"rate": rates}), {})["accepted"] == [[2, 8], [14, 17]]
    older = curves_of({"rate": rates.iloc[:, :3]})  # an older bundle gives no verdict
    assert describe_curve(*older, {})["accepted"] is None


@pytest.mark.parametrize(("frames", "sample_rate"), [(1, 96_000), (441_001, 44_100), (20_000, 2000)])
def test_any_length_and_rate_gets_a_page(frames, sample_rate):
    soundfile.write("take.wav", np.zeros((frames, 2)), sample_rate)
    report("model", "take.wav", "--channel", 1)
    assert data_of("out/take.html")["sound"]["excerpts"][-1]["endS"] == pytest.approx(
        frames / sample_rate, abs=1e-3
    )


def test_values_are_shown_above_the_sessions_signals(show, fast_run):
    ExerciseTestSimulator(subjects=1).write(Path("horses"))
    report(exported(fast_run("lactate_tree")), "horses")
    (table,) = Path("out").rglob("*.values.csv")
    page_file = str(table).replace(".values.csv", ".html")
    values = pd.read_csv(table).iloc[:, 1].dropna()
    np.testing.assert_allclose(data_of(page_file)["curves"][0]["series"][0]["values"], values, rtol=1e-3)
    with show(page_file) as page:
        expect(page.locator(".signal", has_text="heart")).to_be_visible()
        click(page, "curve", 0.5)
        expect(page.locator(".curve figcaption span")).to_have_text(re.compile(r"\d"))
        assert page.locator(".curve canvas").evaluate(COLOURS_IN) > 5
        assert fits_a_phone(page)


@pytest.mark.parametrize("channels", [[], ["belt"]])
def test_any_tasks_tables_are_drawn_by_their_columns(show, channels):
    times_s = np.arange(0, 8, 0.1)
    signals = {name: Channel(name, times_s, np.sin(times_s), 10) for name in channels}
    model = SimpleNamespace(spec=SimpleNamespace(classes=[]), signals_of=lambda *_: signals)
    Path("input.bin").write_text("no audio")
    write_report(Path("page.html"), Path("input.bin"), Prediction(TABLES), model, "a plug-in", {})
    with show("page.html") as page:
        titles = ["bouts", "probability", "cadence", "speed (m/s)", *channels]
        expect(page.locator("figcaption:visible")).to_contain_text(titles)
        expect(page.locator("#events tr")).to_have_count(2)
        click(page, "curve", 0.25)
        expect(page.locator(".curve figcaption").first).to_contain_text("walk 0.9 · rest 0.1")
        click(page, "events", 0.9)
        expect(page.locator(".events figcaption")).to_contain_text("rest, 2.00 s")


def test_a_pipe_refuses_a_report(capsys):
    assert "A pipe gives no page" in refusal(capsys, "predict", "model", "-", "--report")
