from dataclasses import asdict

import numpy as np
import pytest

from tests.bundles import LOUDNESS
from zoo.runtime.events.timeline.events import Event
from zoo.scoring.reliability import calibration_error
from zoo.tasks.events.device import device_scores
from zoo.tasks.events.quality import (
    ACCEPT_FROM,
    PRIOR,
    fit_quality,
    qualities_of,
    quality_section,
    rate_table,
)
from zoo.tasks.events.scores import rate_error_per_min
from zoo.tasks.events.thresholds import Detections

TRUTH = [Event(4 * n, 4 * n + 1, "exhale", 0.97) for n in range(15)]


def scores(found, truth=TRUTH, spec=LOUDNESS):
    return device_scores(spec, [Detections(found, truth, 60)])


def test_two_of_fifteen_exhales_cover_nothing():
    assert rate_error_per_min(TRUTH[:2], TRUTH) == 0
    result = scores(TRUTH[:2])
    assert result["exhale/device_coverage"] == 0
    assert np.isnan(result["exhale/device_rate_mae"])


def test_a_missed_exhale_costs_error_unless_its_rate_is_refused():
    found = TRUTH[:7] + TRUTH[8:]
    plain = scores(found)
    assert plain["exhale/device_rate_mae"] == pytest.approx(7.5 / 13)
    assert plain["exhale/device_coverage"] == pytest.approx(13 / 14)
    assert (plain["device/rates"], plain["device/gross_rates"]) == (13, 1)
    judged = scores(found, spec=LOUDNESS.using("envelope", rate_quality=asdict(PRIOR)))
    assert (judged["exhale/device_rate_mae"], judged["device/gross_rates"]) == (0, 0)
    assert 0.6 < judged["exhale/device_coverage"] < 13 / 14


def test_every_rate_without_breathing_is_far_off():
    assert scores(TRUTH, truth=[])["device/gross_share"] == 1


def simulated(scenes, seed, breathing=True):
    """A detector that misses, invents and misplaces more in scenes where it is less sure."""
    rng, result = np.random.default_rng(seed), []
    for _ in range(scenes):
        cycle_s, trouble = rng.uniform(0.5, 5), rng.uniform(0, 0.3) if breathing else 0.35
        truth = [
            Event(n * cycle_s / 2, (n + 0.7) * cycle_s / 2, ("inhale", "exhale")[n % 2]) for n in range(14)
        ]
        shifts_s = rng.normal(0, 0.15 * trouble * cycle_s, len(truth))
        found = [
            Event(e.start_s + shift_s, e.end_s + shift_s, e.label, 1 - trouble * rng.uniform(0.5, 1.3))
            for e, shift_s in zip(truth, shifts_s, strict=True)
            if rng.random() > trouble
        ]
        result.append(Detections(found, truth if breathing else [], 7 * cycle_s))
    return result


def test_the_quality_holds_for_other_scenes():
    known, new = (
        rate_table({"with": simulated(count, seed), "without": simulated(count // 15, seed, False)}, {})
        for count, seed in ((90, 0), (300, 1))
    )
    quality = fit_quality(known)
    stated = qualities_of(quality, new)
    accepted = new[stated >= quality.accept_from]
    assert calibration_error(stated, new.right.to_numpy()) < 0.05
    assert accepted.gross.mean() < 0.03 < 0.1 < new.gross.mean()
    assert len(accepted) > 0.5 * len(new)


def test_a_model_that_mistook_no_sound_still_distrusts_doubtful_ones():
    assert fit_quality(rate_table({"with": simulated(60, 0)}, {})).breathing == PRIOR.breathing


@pytest.mark.parametrize("scenes", [[], simulated(3, 0, False)], ids=["no rates", "only false rates"])
def test_a_model_that_was_never_right_is_held_to_the_strictest(scenes):
    rates = rate_table({"any": scenes}, {})
    quality = fit_quality(rates)
    assert (quality.accept_from, quality.right) == (ACCEPT_FROM[-1], PRIOR.right)
    assert "mixed, not recorded" in quality_section(quality, rates, []).text
