import numpy as np
import pytest
import torch

from zoo.nets.adaptive_mel import AdaptiveMel

RATE = 16_000


def bursts(seconds=3):
    noise = torch.randn(1, seconds * RATE, generator=torch.Generator().manual_seed(0))
    return noise * (torch.arange(seconds * RATE) / RATE * 6).sin().square()


@pytest.mark.parametrize("causal", [False, True])
def test_the_level_of_a_recording_does_not_matter(causal):
    frontend = AdaptiveMel(RATE, causal=causal)
    loud, quiet = frontend(0.3 * bursts()), frontend(0.01 * bursts())
    assert loud.shape == (1, 48, 150)
    torch.testing.assert_close(loud[..., 25:], quiet[..., 25:], atol=0.005, rtol=0)


def test_digital_silence_gives_nothing_and_finite_gradients():
    frontend = AdaptiveMel(RATE)
    frontend.thaw()
    spectrogram = frontend(torch.zeros(1, RATE))
    spectrogram.sum().backward()
    assert spectrogram.abs().max() < 0.02
    assert frontend.change.grad.isfinite().all()


def test_a_tone_lies_in_the_band_whose_centre_is_stated():
    frontend = AdaptiveMel(RATE)
    tone = (2 * torch.pi * frontend.described()["centre_hz"][30] * torch.arange(RATE) / RATE).sin()
    assert frontend(tone[None])[0, :, 25].argmax() == 30


def test_all_five_numbers_learn_once_thawed():
    frontend, audio = AdaptiveMel(RATE), bursts()
    static = frontend(audio)
    assert not static.requires_grad
    frontend.thaw()
    optimizer = torch.optim.Adam(frontend.parameters(), 0.01)
    for _ in range(10):
        optimizer.zero_grad()
        (frontend(audio) - static.flip(2)).square().mean().backward()
        optimizer.step()
    assert torch.equal(frontend(audio, static=True), static)
    for name, learned in frontend.described().items():
        assert np.abs(np.divide(learned, frontend.described(static=True)[name]) - 1).max() > 0.01, name
