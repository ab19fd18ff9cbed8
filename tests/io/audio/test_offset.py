import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from zoo.io.audio.offset import without_offset

RATE = 2000
NOISE = np.random.default_rng(0).normal(0, 0.01, 6 * RATE).astype(np.float32)


def centred(samples, cuts=()):
    return np.concatenate(list(without_offset(np.split(samples, sorted(cuts)), RATE)))


def test_clean_audio_passes_bit_for_bit_even_with_rumble():
    rumble = 0.2 * np.sin(2 * np.pi * 3 * np.arange(len(NOISE), dtype=np.float32) / RATE)
    for samples in (NOISE, 30 * NOISE, NOISE + rumble, NOISE[:10]):
        np.testing.assert_array_equal(centred(samples), samples)


def test_an_offset_goes_from_the_first_sample_and_a_new_one_within_a_second():
    samples = NOISE + np.where(np.arange(len(NOISE)) < 3 * RATE, 0.2, -0.05).astype(np.float32)
    left = np.abs(centred(samples) - NOISE)
    assert left[: 3 * RATE].max() < 0.002
    assert left[4 * RATE :].max() < 0.002


@settings(max_examples=30)
@given(length=st.integers(0, len(NOISE)), cuts=st.lists(st.integers(0, 3 * RATE), max_size=8))
def test_chunks_do_not_matter(length, cuts):
    samples = NOISE[:length] + np.linspace(0.1, 0, length, dtype=np.float32)
    np.testing.assert_array_equal(centred(samples, cuts), centred(samples))
    assert len(centred(samples)) == length
