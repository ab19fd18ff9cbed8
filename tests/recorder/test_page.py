"""The page in a real Chromium. Nothing here depends on how fast the machine is."""

from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from tests.support import read_json, train
from zoo.io.labels.files import read_labels

expect = pytest.importorskip("playwright.sync_api").expect

PACE = {"inhale": 0.4, "hold": 0.1, "exhale": 0.3, "rest": 0.2}  # a breath a second


def set_pace(page, **fields):
    for name, value in fields.items():
        page.fill(f"[name={name}]", str(value))


def record(page, breaths):
    set_pace(page, **PACE, breaths=breaths)
    page.click("#record")
    expect(page.locator("#review")).to_be_visible()


def save(page, server, subject):
    page.fill("#subject", subject)
    page.click("#save")
    expect(page.locator("#saved")).to_contain_text(f"Saved {subject}/take001.wav")
    return server.root / subject / "take001.wav"


def labels_of(take):
    return read_labels(take.with_suffix(".txt"))


def locate(snippet, samples):
    """Where the first exact copy of `snippet` ends, or None."""
    windows = sliding_window_view(samples, len(snippet))
    starts = np.flatnonzero(np.abs(windows[:, 0] - snippet[0]) < 1e-6)
    exact = starts[np.abs(windows[starts] - snippet).max(axis=1) < 1e-6]
    return exact[0] + len(snippet) if len(exact) and any(snippet) else None


def test_labels_lie_within_50_ms_of_what_the_guide_showed(page, server):
    page.evaluate(Path(__file__).with_name("probe.js").read_text())
    record(page, breaths=4)
    take = save(page, server, "ana")
    samples, sample_rate = soundfile.read(take)
    labels = labels_of(take)

    # Each frame's sound is looked up in the saved file, which ties the hand's position to the file's time.
    frames = [frame for frame in page.evaluate("drawnFrames") if 0 < frame["turns"] < 4]
    found = [
        (f["turns"], end / sample_rate, f["cue"]) for f in frames if (end := locate(f["heard"], samples))
    ]
    assert len(found) >= 9
    shown_s, file_s, cues = map(np.array, zip(*found, strict=True))

    assert [label.text for label in labels] == ["inhale", "exhale"] * 4
    guide_edges_s = np.add.outer(range(4), [0, 0.4, 0.5, 0.8]).ravel()
    label_edges_s = [edge_s for label in labels for edge_s in (label.start_s, label.end_s)]
    errors_s = []
    for guide_s, label_s in zip(guide_edges_s, label_edges_s, strict=True):
        nearest = np.argsort(np.abs(shown_s - guide_s))[:9]  # several: the probe itself may be interrupted
        errors_s.append(label_s - (guide_s + np.median((file_s - shown_s)[nearest])))
    assert np.abs(errors_s).max() < 0.05

    for cue, (start_s, end_s) in {"Breathe in": (0, 0.4), "Breathe out": (0.5, 0.8)}.items():
        assert set(cues[(shown_s % 1 > start_s + 1e-3) & (shown_s % 1 < end_s - 1e-3)]) == {cue}


def test_takes_hold_the_untouched_sound_and_can_be_trained_on(page, server, fake_microphone, tmp_path):
    for subject in ("ana", "Zoë B"):
        record(page, breaths=2)
        take = save(page, server, subject)
    expect(page.locator("#takes li")).to_have_text(["Zoë B: 1 take", "ana: 1 take"])
    assert read_json(take.with_suffix(".json"))["microphone"]["processing"] == []

    # Gain control, noise suppression or a codec would leave no stretch of the WAV as it was.
    (saved, sample_rate), (played, played_rate) = soundfile.read(take), soundfile.read(fake_microphone)
    assert (sample_rate, soundfile.info(take).subtype) == (played_rate, "PCM_24")
    loudest = sorted(sliding_window_view(saved, 256)[::256], key=np.std)[-5:]
    starts = [signal.oaconvolve(played, -2 * piece[::-1], "valid") for piece in loudest]
    energy = signal.oaconvolve(played**2, np.ones(256), "valid")
    misfits = [
        (energy + cross).min() / (piece**2).sum() + 1 for cross, piece in zip(starts, loudest, strict=True)
    ]
    assert min(misfits) < 1e-3

    run = train(tmp_path / "run", "breath_tcn", f"data.root='{server.root}'", "split=no_test")
    assert "val/exhale/f1" in read_json(run / "metrics.json")


def test_the_reviews_edits_are_what_is_saved(page, server):
    record(page, breaths=3)  # 4.5 s, with the first inhale at 0.5 s
    label, strip = page.locator(".label").nth, page.locator("#strip").bounding_box()

    def x_of(time_s):
        return strip["x"] + strip["width"] * time_s / 4.5

    def drag(from_s, to_s):
        page.mouse.move(x_of(from_s), strip["y"] + 12)
        page.mouse.down()
        page.mouse.move(x_of(to_s), strip["y"] + 12, steps=3)
        page.mouse.up()

    def enter(field, value):
        page.fill(field, str(value))
        page.press(field, "Enter")

    enter("#shift", 200)
    drag(0.9, 0.85)  # all of the first inhale
    drag(1.49, 1.59)  # the end of the first exhale
    label(2).click()
    page.keyboard.press("Shift+ArrowLeft")
    label(3).click()
    page.keyboard.press("Delete")
    label(3).click()
    page.fill("#end", "3.3")  # into the next label, which gives way; the next click enters it
    label(0).click()
    page.click("#drop")
    page.keyboard.press("Control+z")
    page.mouse.click(x_of(2.2), strip["y"] + 100)
    page.click("#add")
    enter("#end", 2.4)
    page.mouse.click(x_of(0.25), strip["y"] + 100)
    page.click("#trim-start")
    page.click("#play")
    expect(page.locator("#position")).to_have_text("4.50 s")

    page.fill("#subject", "../ana")  # a refusal loses nothing
    page.click("#save")
    expect(page.locator("#unsaved")).to_contain_text("The subject needs a name")
    page.fill("#condition", "rest")
    take = save(page, server, "ana")

    expected = [(0.65, 1.05), (1.2, 1.6), (1.6, 2.0), (2.2, 2.4), (2.7, 3.3), (3.3, 3.5)]
    labels = labels_of(take)
    assert [label.text for label in labels] == ["inhale", "exhale"] * 3
    np.testing.assert_allclose([(x.start_s, x.end_s) for x in labels], np.array(expected) - 0.25, atol=0.012)
    assert soundfile.info(take).duration == pytest.approx(4.25, abs=0.012)
    assert read_json(take.with_suffix(".json"))["shift_s"] == 0.2
    assert "ana/take001.wav,ana,rest" in (server.root / "recordings.csv").read_text()


def test_a_stopped_take_keeps_the_labels_so_far_and_can_be_discarded(page, server):
    set_pace(page, **PACE, breaths=500)
    page.click("#record")
    page.wait_for_selector("#progress:text-matches('^Breath ([2-9]|[0-9]{2,}) ')")
    page.click("#stop")
    take = save(page, server, "ana")
    labels, duration_s = labels_of(take), soundfile.info(take).duration
    assert duration_s - 0.25 < labels[-1].end_s <= duration_s + 1e-3
    assert [label.start_s for label in labels] == pytest.approx(0.5 + 0.5 * np.arange(len(labels)))

    record(page, breaths=1)
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#discard")
    expect(page.locator("#record")).to_be_enabled()
    assert list(server.root.rglob("*.wav")) == [take]


def test_a_denied_microphone_is_explained_and_can_be_allowed_later(page):
    page.context.clear_permissions()
    page.context.grant_permissions([])
    page.click("#record")
    expect(page.locator("#problem")).to_contain_text("denied access to the microphone. Allow it")

    page.context.grant_permissions(["microphone"])
    page.click("#connect")
    expect(page.locator("#problem")).to_be_hidden()
    page.wait_for_selector("#level-db:text-matches('^-[0-4]?[0-9] dB')")


def test_rate_and_lengths_follow_each_other_and_are_remembered(page):
    set_pace(page, **PACE)
    expect(page.locator("[name=rate]")).to_have_value("60")
    set_pace(page, rate=7)
    set_pace(page, rate=15, breaths=30)
    page.reload()
    expect(page.locator("#progress")).to_contain_text("30 breaths in 2:00")
    assert [float(page.input_value(f"[name={name}]")) for name in PACE] == [1.6, 0.4, 1.2, 0.8]

    set_pace(page, breaths=151)
    assert "150 breaths at this pace" in page.locator("[name=breaths]").evaluate("e => e.validationMessage")
