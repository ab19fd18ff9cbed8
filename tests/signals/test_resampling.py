import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.io.sensors.files import Channel
from zoo.signals.resampling import REACH_STEPS, on_grid


def tone(frequency_hz, sample_rate, duration_s=10):
    times_s = np.arange(round(duration_s * sample_rate)) / sample_rate
    return Channel("tone", times_s, np.sin(2 * np.pi * frequency_hz * times_s), sample_rate)


def without(channel, start_s, end_s):
    kept = (channel.times_s <= start_s) | (channel.times_s >= end_s)
    return Channel(channel.name, channel.times_s[kept], channel.values[kept], channel.sample_rate)


@pytest.mark.parametrize("own_rate", [50, 60, 125, 200, 1000])
def test_a_slow_tone_keeps_its_size_and_phase(own_rate):
    grid_s = np.arange(50, 450) / 50
    assert on_grid(tone(2, own_rate), grid_s, 0.1) == pytest.approx(np.sin(4 * np.pi * grid_s), abs=0.01)


@pytest.mark.parametrize("own_rate", [125, 200, 1000])
def test_a_tone_too_fast_for_the_grid_does_not_come_back_as_a_slow_one(own_rate):
    assert np.abs(on_grid(tone(47, own_rate), np.arange(50, 450) / 50, 0.1)).max() < 0.02


@pytest.mark.parametrize("grid_rate", [10, 100, 400])
def test_only_short_gaps_are_bridged(grid_rate):
    grid_s = np.arange(-grid_rate, 11 * grid_rate) / grid_rate
    values = on_grid(without(without(tone(0.2, 100), 2, 2.5), 5, 7), grid_s, 0.5)
    assert np.array_equal(np.isnan(values), (grid_s < 0) | ((grid_s > 5) & (grid_s < 7)) | (grid_s > 9.99))


def test_nothing_leaks_across_a_gap():
    times_s = np.r_[0:100, 120:220] / 100
    values = on_grid(Channel("step", times_s, (times_s > 1) * 9.0, 100), np.arange(22) / 10, 0.1)
    assert values[:10] == pytest.approx(0)
    assert values[12:] == pytest.approx(9)


def test_an_empty_channel_is_one_gap():
    assert np.isnan(on_grid(Channel("none", np.zeros(0), np.zeros(0), 100), np.arange(3.0), 1)).all()


@given(st.integers(0, 240), st.integers(2, 60))
def test_a_piece_equals_that_part_of_the_whole(first, count):
    channel, grid_s = without(tone(3, 125), 4, 5), np.arange(250) / 25
    piece_s, margin_s = grid_s[first : first + count], REACH_STEPS / 25 + 0.1
    nearby = without(without(channel, -1, piece_s[0] - margin_s), piece_s[-1] + margin_s, 99)
    whole = on_grid(channel, grid_s, 0.1)[first : first + count]
    assert on_grid(nearby, piece_s, 0.1) == pytest.approx(whole, nan_ok=True)
