"""The labelling page in a real Chromium."""

import numpy as np
import pytest

from tests.pages import fits_a_phone, opened
from tests.recorder.conftest import browser, fake_microphone  # noqa: F401
from tests.support import read_json, train
from zoo.io.labels.files import read_labels

expect = pytest.importorskip("playwright.sync_api").expect


def drag(page, duration_s, from_s, to_s, down_px):
    strip = page.locator("#strip").bounding_box()
    page.mouse.move(strip["x"] + strip["width"] * from_s / duration_s, strip["y"] + down_px)
    page.mouse.down()
    page.mouse.move(strip["x"] + strip["width"] * to_s / duration_s, strip["y"] + down_px, steps=3)
    page.mouse.up()


def test_proposals_are_corrected_saved_and_trained_on(browser, root, start, tmp_path, capsys):  # noqa: F811
    with opened(browser, start().url) as page:
        page.click("#recordings button:has-text('a/take.wav')")
        expect(page.locator("#summary")).to_have_text("2 inhales and 2 exhales in 8.0 s")
        proposed = read_labels(root / "a/take.labels.txt")
        drag(page, 8, 1.0, 0.8, down_px=12)
        page.locator(".label").nth(3).click()
        page.keyboard.press("Delete")
        drag(page, 8, 7.8, 7.3, down_px=100)  # a new one, which would be an exhale
        page.keyboard.press("1")
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.click("#skip")  # asks first, and stays
        page.locator(".label").first.click()
        page.keyboard.press("Enter")
        expect(page.locator("#saved")).to_have_text("Saved a/take.txt with 4 labels.")
        expect(page.locator("#heading")).not_to_have_text("a/take.wav")
        page.click("#save")
        expect(page.locator("#done")).to_have_text("2 of 3 checked")
        assert fits_a_phone(page)

    saved = read_labels(root / "a/take.txt")
    assert [label.text for label in saved] == ["inhale", "exhale", "inhale", "inhale"]
    assert saved[1:3] == proposed[1:3]
    np.testing.assert_allclose(
        [saved[0].start_s, saved[3].start_s, saved[3].end_s], [proposed[0].start_s - 0.2, 7.3, 7.8], atol=0.02
    )
    run = train(tmp_path / "run", "breath_tcn", f"data.root='{root}'", "split=no_test")
    assert "Only a model has labelled 1 recording" in capsys.readouterr().err
    assert "val/exhale/f1" in read_json(run / "metrics.json")


def test_other_classes_and_overlaps_survive_an_edit_as_text(browser, root, start):  # noqa: F811
    rows = [(0.5, 6.0, "<b>wind</b>"), (1.0, 1.01, "cough 4"), (2.0, 3.0, "cough 4")]
    (root / "a/take.txt").write_text("".join(f"{a}\t{b}\t{text}\n" for a, b, text in rows))
    with opened(browser, start(model=False).url) as page:
        page.click("#recordings button:has-text('a/take.wav')")
        expect(page.locator("#summary")).to_contain_text("<b>wind</b>")
        page.locator(".label").nth(2).click()
        page.keyboard.press("Shift+ArrowRight")
        page.click("#save")
        expect(page.locator("#saved")).to_be_visible()
    saved = [(label.start_s, label.end_s, label.text) for label in read_labels(root / "a/take.txt")]
    assert saved == [*rows[:2], (2.1, 3.1, "cough 4")]
