"""The page's calculations, run in the browser on made-up sound."""

import json

import numpy as np
import pytest
from scipy import signal

PACE = {"inhale": 0.4, "hold": 0.1, "exhale": 0.3, "rest": 0.2}


def call(page, module, body, argument):
    """Run `body` in the page, with a module as `module` and JSON as `argument`."""
    script = (
        f"async text => {{ const module = await import('/{module}'), argument = JSON.parse(text); {body} }}"
    )
    return page.evaluate(script, json.dumps(argument))


def test_fitting_finds_the_reaction_time(page):
    body = """
        const guide = new (await import('/guide.js')).Guide(argument.pace, 4);
        const take = {samples: Float32Array.from(argument.samples), sampleRate: 8000, guide};
        return module.fitShiftS({...take, labels: guide.labels(0.5)}, -0.5, 1);"""
    rng = np.random.default_rng(0)
    for lag_s in (-0.1, 0, 0.22):
        time_s = np.arange(44_000) / 8000 - 0.5 - lag_s
        level = np.select(
            [(time_s < 0) | (time_s > 4), time_s % 1 < 0.4, abs(time_s % 1 - 0.65) < 0.15], [0, 1, 4]
        )
        samples = (0.002 + 0.01 * level) * rng.standard_normal(len(level)) + 0.2 * np.sin(314 * time_s)
        shift_s = call(page, "reaction.js", body, {"pace": PACE, "samples": samples.round(5).tolist()})
        assert shift_s == pytest.approx(lag_s, abs=0.021)


def test_the_spectrum_is_numpys(page):
    samples = np.random.default_rng(0).standard_normal(256)
    power = call(page, "fft.js", "return [...module.powerSpectrum(256)(argument)];", samples.tolist())
    expected = np.abs(np.fft.rfft(samples * signal.get_window("hann", 256))[:128]) ** 2
    np.testing.assert_allclose(power, expected, rtol=1e-6)


def test_faults_in_a_take_are_pointed_out(page):
    body = """return module.warningsFor(
        {samples: Float32Array.from(argument), sampleRate: 1000, source: {processing: []}}).join(' ');"""
    noise = np.random.default_rng(0).normal(0, 0.05, 2000)
    assert call(page, "warnings.js", body, noise.tolist()) == ""
    for samples, word in (0 * noise, "silent"), (20 * noise, "clipped"), (np.pad(noise, (0, 250)), "0.25 s"):
        assert word in call(page, "warnings.js", body, samples.tolist())


def test_no_edits_make_labels_overlap_or_leave_the_take(page):
    body = """
        const guide = new (await import('/guide.js')).Guide({inhale: 0.2, hold: 0, exhale: 0.3, rest: 0}, 8);
        let edits = module.Edits.of({labels: guide.labels(0.5), durationS: 5.5});
        return argument.map(([kind, a, b]) => {
            const index = Math.floor(a * edits.labels.length), gap = edits.gapAt(5.5 * a);
            if (kind < 0.1) edits = edits.shifted(1.5 * a - 0.5);
            else if (kind < 0.3) edits = gap ? edits.added(gap) : edits;
            else if (kind < 0.35) edits = edits.labels.length > 4 ? edits.dropped(index) : edits;
            else edits = edits.moved(index, 4 * b - 2, ['start', 'end'][Math.floor(kind * 100) % 3]);
            return edits.kept().flatMap(label => [label.startS, label.endS]);
        });"""
    for edges_s in call(page, "edits.js", body, np.random.default_rng(0).random((400, 3)).tolist()):
        steps_s = np.diff([0, *edges_s, 5.5])
        assert steps_s.min() > -1e-9
        assert steps_s[1::2].min() > 0.02
