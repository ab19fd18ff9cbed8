"""Audio that is sound but wrongly scaled, shifted or wired, through a real model."""

import pickle

import numpy as np
import pandas as pd
import pytest

import zoo
from tests.bundles import joined
from zoo import pretrained
from zoo.errors import DataWarning, UserError
from zoo.io.audio.files import read_audio
from zoo.runtime.samples import mono_blocks

RATE = 22_050
PCM = np.random.default_rng(0).integers(-9000, 9000, 8000).astype(np.int16)


@pytest.fixture(scope="module")
def model():
    return zoo.load("cough")


@pytest.mark.parametrize("offset", [0.2, -0.03])
def test_an_offset_loses_no_cough_in_an_array_or_a_stream(model, real_data, offset):
    audio = read_audio(min((real_data / "cough" / "p05").glob("*heavy*.flac")), RATE)
    audio *= 0.02 / np.abs(audio).max()
    clean, shifted = (model.predict(each, RATE).to_dataframe() for each in (audio, audio + offset))
    assert len(clean) > 1
    pd.testing.assert_frame_equal(shifted, clean, atol=0.03)
    stream = model.stream(RATE)
    chunks = np.array_split(audio + offset, 97)
    pd.testing.assert_frame_equal(joined([*map(stream.feed, chunks), stream.flush()])["events"], shifted)


def test_16_bits_in_an_int32_array_are_refused_and_a_stream_warns(model):
    with pytest.raises(UserError, match=r"int32.* int16"):
        model.predict(PCM.astype(np.int32), RATE)
    stream = model.stream(16_000)
    with pytest.warns(DataWarning, match=r"int32.* int16"):
        stream.feed(np.tile(PCM, 7).astype(np.int32))


@pytest.mark.parametrize(
    ("wrong", "hint", "followed"),
    [
        (PCM.astype(np.int32) * 256 + 1, "multiply them by 256", lambda samples: samples * 256),
        (PCM.astype(float), "divide them by 32768", lambda samples: samples / 32768),
    ],
)
def test_another_scale_is_pointed_out_and_the_hint_mends_it(recwarn, wrong, hint, followed):
    np.testing.assert_allclose(np.concatenate([*mono_blocks(followed(wrong), None)]), PCM / 32768, atol=1e-6)
    assert not recwarn
    with pytest.warns(DataWarning, match=hint):
        list(mono_blocks(wrong, None))


def test_an_array_whose_channels_cancel_is_refused(model):
    with pytest.raises(UserError, match="channel=0"):
        model.predict(np.column_stack([PCM, -PCM]), RATE)


@pytest.mark.parametrize("name", pretrained.names())
def test_a_loaded_model_pickles(name):
    model = zoo.load(name)
    kinds = model.spec.parameters.get("kinds", {})
    source = np.arange(60) * 0.8 if "beats" in kinds.values() else np.tile(PCM / 32768, 2)
    arguments = ({next(iter(kinds)): source}, 4000) if kinds else (source, 16_000)
    expected, found = (each.predict(*arguments) for each in (model, pickle.loads(pickle.dumps(model))))
    pd.testing.assert_frame_equal(found.to_dataframe(), expected.to_dataframe())
    assert found.summary == expected.summary
