import pytest
import torch
from nnAudio.features import MelSpectrogram

from zoo.nets.frontend import MelFrontend
from zoo.nets.tcn import TCN


def noise(*shape):
    return torch.randn(*shape, generator=torch.Generator().manual_seed(0)) / 10


def test_the_fft_gives_the_values_of_nnaudio():
    frontend, audio = MelFrontend(16_000), noise(2, 16_000)
    stock = MelSpectrogram(sr=16_000, n_fft=512, n_mels=64, hop_length=320, center=False, verbose=False)
    power = stock(torch.nn.functional.pad(audio, (96, 96))) / stock.mel_basis.sum(dim=1, keepdim=True)
    level_db = 10 * power.log10()
    expected = (level_db - level_db.amax(dim=(1, 2), keepdim=True)) / 70 + 1
    torch.testing.assert_close(frontend(audio), expected, atol=1e-5, rtol=0)


@pytest.mark.parametrize("trainable", ["stft", "mel"])
@pytest.mark.parametrize("db_first", [False, True])
@pytest.mark.parametrize("scaling", ["minmax", "peak", "fixed"])
def test_values_and_gradients_stay_finite_on_silence_with_a_wild_bank(trainable, db_first, scaling):
    frontend = MelFrontend(8000, trainable, db_first=db_first, scaling=scaling)
    frontend.thaw()
    with torch.no_grad():
        frontend.nnaudio.mel_basis.sub_(0.01)
    audio = torch.stack([torch.zeros(4000), noise(4000), noise(4000) * (torch.arange(4000) > 2000)])
    output = frontend(audio)
    output.sum().backward()
    assert output.isfinite().all()
    assert all(parameter.grad.isfinite().all() for parameter in frontend.parameters())


def test_peak_scaling_does_not_depend_on_gain():
    frontend, audio = MelFrontend(16_000), noise(1, 8000)
    torch.testing.assert_close(frontend(audio), frontend(audio / 30), atol=1e-5, rtol=0)


@pytest.mark.parametrize(("causal", "first", "last"), [(False, 43, 57), (True, 50, 64)])
def test_a_step_of_the_tcn_reaches_as_far_as_its_docstring_says(causal, first, last):
    torch.manual_seed(0)
    network, sequence = TCN(4, width=32, depth=3, causal=causal).eval(), noise(1, 100, 4)
    changed = sequence.clone()
    changed[0, 50] += 1
    moved = (network(changed) != network(sequence)).any(dim=2)[0].nonzero()
    assert (moved.min(), moved.max()) == (first, last)
