import pytest
import torch
from nnAudio.features import MelSpectrogram

from zoo.nets.frontend import MelFrontend
from zoo.nets.spectrum import TwoStagePower
from zoo.nets.stem import ConvStem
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


@pytest.mark.parametrize(
    ("size", "hop"), [(512, 512), (512, 320), (512, 160), (256, 80), (2048, 1024), (64, 8)]
)
def test_the_exported_stft_gives_the_power_of_an_fft(size, hop):
    window, audio = torch.hann_window(size), noise(2, 9001)
    expected = torch.stft(audio, size, hop, window=window, center=False, return_complex=True).abs().square()
    torch.testing.assert_close(TwoStagePower(window, hop)(audio), expected, atol=1e-5, rtol=1e-4)


@pytest.mark.parametrize("steps", [1, 24, 25, 26])
@pytest.mark.parametrize("stride", [1, 2, 3])
def test_a_strided_stem_gives_a_row_for_each_step(steps, stride):
    stem = ConvStem(10, width=12, depth=2, encoder=TCN, channels=[4, 4], stride=stride).eval()
    assert stem(noise(2, steps, 10)).shape == (2, steps, stem.out_features)
