import numpy as np
import pytest

from zoo.io.sensors.files import Channel
from zoo.signals.rate import heartbeats
from zoo.signals.rate.evidence import MEASURES, SUBSTEPS, candidate_rates, evidence, rates_from_posterior
from zoo.signals.rate.presets import PRESETS
from zoo.signals.rate.robust_clie import robust_rates
from zoo.signals.rate.traces import TRACES, traces_of

HUMAN = PRESETS["human"]


def heart(kind, sample_rate, rate_per_min=15.0):
    """A minute of beats whose baseline, size and spacing all follow the breath."""
    times_s = np.arange(60 * sample_rate) / sample_rate
    breath = np.sin(2 * np.pi * rate_per_min / 60 * times_s)
    phase = np.cumsum(1.2 + 0.08 * breath) / sample_rate % 1
    if kind == "ecg":
        shape = np.exp(-(((phase - 0.3) / 0.02) ** 2)) + 0.2 * np.exp(-(((phase - 0.6) / 0.07) ** 2))
    else:
        shape = (phase / 0.15) ** 2 * np.exp(-phase / 0.1)
    return Channel(kind, times_s, shape * (1 + 0.15 * breath) + 0.1 * breath, sample_rate)


@pytest.mark.parametrize(("kind", "sample_rate"), [("ecg", 125), ("ecg", 500), ("ppg", 30), ("ppg", 256)])
@pytest.mark.parametrize("sign", [1, -1])
def test_baseline_amplitude_and_interval_each_carry_the_breath(kind, sample_rate, sign):
    channel = heart(kind, sample_rate)
    channel.values[:] *= sign
    traces = traces_of({kind: channel}, {kind: kind}, 10)
    for name in ("baseline", "amplitude", "interval"):
        rates, _ = robust_rates(traces[[TRACES[kind].index(name)]], np.array([300]), HUMAN)
        assert rates[0] == pytest.approx(15, abs=0.4), name


def test_raw_channels_at_differing_rates_meet_on_one_grid():
    channels = {}
    for rate in (7, 10, 128):
        times_s = np.arange(30 * rate) / rate
        hum = np.sin(2 * np.pi * 50.2 * times_s) * (rate > 100)  # would alias to 12 a minute
        channels[str(rate)] = Channel(str(rate), times_s, np.sin(times_s) + hum, rate)
    traces = traces_of(channels, dict.fromkeys(channels, "raw"), 10)
    np.testing.assert_allclose(traces[:, 20:280], [np.sin(np.arange(20, 280) / 10)] * 3, atol=0.02)


@pytest.mark.parametrize("kind", ["raw", "ppg", "ecg"])
def test_a_stuck_sensor_is_a_gap(kind):
    channel = heart("ecg" if kind == "ecg" else "ppg", 125)
    channel.values[25 * 125 : 35 * 125] = 4095
    traces = traces_of({"x": channel}, {"x": kind}, 10)
    assert np.isnan(traces[:, 255:345]).all()
    assert np.nanmax(traces) < 10
    assert np.isfinite(traces[0, 50:200]).all()


def test_a_gap_in_the_beats_is_not_a_long_beat():
    beats_s = np.r_[np.arange(0, 20, 0.8), np.arange(30, 50, 0.8)]
    (trace,) = traces_of({"b": Channel("b", beats_s, beats_s, 1.25)}, {"b": "beats"}, 10)
    assert np.isnan(trace[200:300]).all()
    assert np.nanmax(trace) == pytest.approx(0.8)


def test_evidence_peaks_at_the_rate_whatever_the_unit_and_is_zero_without_a_signal():
    wave = np.sin(2 * np.pi * 0.3 * np.arange(HUMAN.window) / 10)
    plain, scaled, flat, missing = evidence(
        np.stack([wave, 7 - 1e-3 * wave, wave * 0 + 3, wave * np.nan]), HUMAN
    )
    assert candidate_rates(HUMAN)[plain[MEASURES.index("power")].argmax()] == pytest.approx(18, rel=0.04)
    np.testing.assert_allclose(scaled, plain, atol=0.01)
    assert not flat.any()
    assert not missing.any()


def test_a_narrow_posterior_has_a_high_quality_and_a_split_one_a_low():
    rates = candidate_rates(HUMAN, SUBSTEPS)
    posteriors = np.zeros((2, len(rates)))
    posteriors[0, 80], posteriors[1, [80, 128]] = 1, [0.6, 0.4]
    found, qualities = rates_from_posterior(posteriors, HUMAN)
    assert found == pytest.approx([rates[80]] * 2, rel=0.01)
    assert qualities[0] > 0.99 > 0.2 > qualities[1]


@pytest.mark.parametrize(("t_height", "t_width_s"), [(0.3, 0.06), (1.5, 0.04), (2.5, 0.04), (-3, 0.05)])
@pytest.mark.parametrize("hum", [0, 5])
def test_neither_tall_t_waves_nor_hum_count_as_beats(t_height, t_width_s, hum):
    times_s = np.arange(40 * 250) / 250
    since_s = times_s % (60 / 66) - 0.25
    waves = ((-0.16, 0.03, 0.15), (0, 0.015, 1), (0.035, 0.015, -0.2), (0.27, t_width_s, t_height))
    ecg = sum(height * np.exp(-(((since_s - at) / width) ** 2)) for at, width, height in waves)
    ecg += hum * np.sin(2 * np.pi * 50 * times_s) + np.random.default_rng(0).normal(0, 0.01, len(ecg))
    intervals_s = traces_of({"II": Channel("II", times_s, ecg, 250)}, {"II": "ecg"}, 10)[
        TRACES["ecg"].index("interval")
    ]
    assert intervals_s[30:370] == pytest.approx(60 / 66, abs=0.01)


@pytest.mark.parametrize(("mains_hz", "sample_rate"), [(50, 250), (60, 125), (60, 500)])
def test_hum_alone_gives_no_traces(mains_hz, sample_rate):
    times_s = np.arange(30 * sample_rate) / sample_rate
    hum = Channel("II", times_s, np.sin(2 * np.pi * mains_hz * times_s).round(3), sample_rate)
    assert np.isnan(traces_of({"II": hum}, {"II": "ecg"}, 10)).all()


def test_two_marks_on_one_complex_count_as_one_beat(monkeypatch):
    channel = heart("ecg", 250)
    once = traces_of({"ecg": channel}, {"ecg": "ecg"}, 10)
    find = heartbeats._complexes
    monkeypatch.setattr(heartbeats, "_complexes", lambda *signals: (find(*signals)[:, None] + [0, 4]).ravel())
    np.testing.assert_array_equal(traces_of({"ecg": channel}, {"ecg": "ecg"}, 10), once)
