import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.errors import UserError
from zoo.signals.rate.clie import band_passed, lag_sums, local_intervals, published_rates
from zoo.signals.rate.presets import PRESETS, preset_named
from zoo.signals.rate.robust_clie import robust_rates


def breathing(rate_per_min, preset, noise=0.2, traces=2, seed=0):
    times_s = np.arange(3 * preset.window) / preset.sample_rate
    wave = np.sin(2 * np.pi * rate_per_min / 60 * times_s)
    return wave + np.random.default_rng(seed).normal(0, noise, (traces, len(wave)))


def middle(estimator, traces, preset):
    (rate,), (quality,) = estimator(traces, np.array([traces.shape[1] // 2]), preset)
    return rate, quality


@given(st.integers(0, 1000), st.integers(1, 3), st.integers(1, 5), st.integers(6, 12))
def test_running_sums_give_what_the_formulas_do(seed, channels, shortest, longest):
    traces = np.random.default_rng(seed).normal(size=(channels, 50))
    intervals, qualities = local_intervals(traces, shortest, longest)
    for centre in range(longest, 50 - longest):
        scores = np.ones(longest - shortest + 1)
        for w in traces:
            for n in range(shortest, longest + 1):
                lasta = sum(w[centre + v] * w[centre + v - n] for v in range(n)) / n
                amdf = 1 / (sum(abs(w[centre + v] - w[centre + v - n]) for v in range(n)) / n)
                scores[n - shortest] *= max(lasta, 0) * amdf
        if scores.any():
            assert intervals[centre] == shortest + scores.argmax()
            assert qualities[centre] == pytest.approx(scores.max() / scores.sum(), rel=1e-6)
        else:
            assert np.isnan(intervals[centre])
            assert qualities[centre] == 0


@given(st.integers(1, 10), st.integers(1, 4))
def test_lag_sums_give_what_the_formulas_do(lag, step):
    w = np.random.default_rng(lag).normal(size=47)
    pairs = [(w[t : t + lag], w[t - lag : t]) for t in range(10, 37, step)]
    expected = [[after @ before for after, before in pairs], [abs(a - b).sum() for a, b in pairs]]
    np.testing.assert_allclose(lag_sums(w, lag, 10, step), expected, atol=1e-12)


def test_two_negative_channels_do_not_multiply_into_a_peak():
    wave = np.sin(2 * np.pi * np.arange(400) / 40)
    intervals, qualities = local_intervals(np.stack([wave, wave]), 18, 22)  # all near half the period
    assert np.isnan(intervals).all()
    assert not qualities.any()


@pytest.mark.parametrize(
    ("name", "rate"),
    [("human", 6), ("human", 17), ("human", 45), ("resting_dog", 9), ("resting_dog", 36),
     ("panting_dog", 60), ("panting_dog", 300), ("any_dog", 14), ("any_dog", 290)],
)  # fmt: skip
def test_a_known_rate_comes_back(name, rate):
    found, quality = middle(robust_rates, breathing(rate, PRESETS[name]), PRESETS[name])
    assert found == pytest.approx(rate, rel=0.02)
    assert 0.5 < quality <= 1


def test_only_the_published_estimator_locks_on_to_a_multiple():
    preset = PRESETS["panting_dog"]
    traces = breathing(180, preset, noise=0.05)
    traces *= 1 + 0.3 * breathing(90, preset, noise=0)  # every other breath is deeper
    assert middle(published_rates, traces, preset)[0] == pytest.approx(90, rel=0.03)
    assert middle(robust_rates, traces, preset)[0] == pytest.approx(180, rel=0.03)


@pytest.mark.parametrize("estimator", [robust_rates, published_rates])
@pytest.mark.parametrize("fault", ["flat", "zero", "missing", "clipped", "half missing"])
def test_a_faulty_channel_does_not_poison_the_product(estimator, fault):
    preset = PRESETS["panting_dog"]
    traces = breathing(70, preset, traces=3)
    traces[2] = {
        "flat": 1e6,
        "zero": 0.0,
        "missing": np.nan,
        "clipped": np.sign(traces[2]),
        "half missing": np.where(np.arange(traces.shape[1]) < traces.shape[1] / 2, traces[2], np.nan),
    }[fault]
    rate, quality = middle(estimator, traces, preset)
    assert rate == pytest.approx(70, rel=0.03)
    assert quality > 0.5 * middle(estimator, traces[:2], preset)[1]


def test_units_offsets_and_signs_do_not_matter():
    preset = PRESETS["human"]
    traces = breathing(15, preset)
    changed = traces * [[-1e-6], [1e5]] + [[0.01], [-3e7]]
    assert middle(robust_rates, changed, preset) == pytest.approx(middle(robust_rates, traces, preset))


def test_the_band_pass_removes_drift_and_keeps_gaps():
    preset = PRESETS["human"]
    wave = breathing(15, preset, noise=0, traces=1)
    drifting = wave + np.linspace(0, 50, wave.shape[1])
    drifting[0, :5] = np.nan
    passed = band_passed(drifting, preset)
    assert np.isnan(passed[0]).sum() == 5
    np.testing.assert_allclose(passed[:, 100:-100], wave[:, 100:-100], atol=0.1)


@pytest.mark.parametrize(
    ("name", "changes"),
    [("cat", {}), ("human", {"speed": 1}), ("human", {"window_s": 5}), ("human", {"sample_rate": 2})],
)
def test_a_bad_preset_is_refused(name, changes):
    with pytest.raises(UserError, match="preset"):
        preset_named(name, **changes)
