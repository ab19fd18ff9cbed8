"""Events from sensor channels: files, arrays, streams and the pipeline."""

import numpy as np
import pandas as pd
import pytest

from tests.bundles import joined
from tests.export.pipeline.support import Pair, network_of
from zoo.errors import UserError
from zoo.runtime.events.predictor import EventPredictor
from zoo.runtime.inputs.sensors import SensorInput
from zoo.runtime.spec import Spec

RATE, CHANNELS = 20, ["chest", "belly"]
SPEC = Spec("events", RATE, CHANNELS, ["inhale", "exhale"]).using(
    "frames",
    **SensorInput(CHANNELS, ["", ""], RATE).parameters(),
    periodic=True,
    clip={"before": 20, "core": 100, "after": 10},
    hop=1,
    rules={},
)


def network(clips):
    """Each channel is the activity of a class. Padding that is not NaN would be an event."""
    activity = np.where(np.isfinite(clips), 1 - clips, 0).transpose(0, 2, 1)
    return np.stack([activity, 0 * activity], axis=3)


@pytest.fixture
def belts():
    """[channels, samples]: a breath every 3 s, and a dropout that hides the fourth."""
    phase = np.arange(31 * RATE) % (3 * RATE)
    samples = np.stack([phase >= RATE, phase < 2 * RATE]).astype(np.float32)
    samples[:, 9 * RATE : 12 * RATE] = np.nan
    return samples


def test_the_pipeline_and_a_stream_give_the_rows_of_predict(belts):
    belts[0, 5:12] = np.nan  # short enough to be bridged
    tables = Pair(SPEC, network_of(network)).agreed(belts)
    starts_s = tables["events"].query("label == 'inhale'").start_s.tolist()
    assert starts_s == pytest.approx([0, 3, 6, *range(12, 31, 3)])
    model = EventPredictor(SPEC, network)
    stream = model.stream(sample_rate=RATE)
    streamed = joined([*map(stream.feed, np.array_split(belts.T, 37)), stream.flush()])
    for name, table in model.predict(belts.T, RATE).tables.items():
        pd.testing.assert_frame_equal(streamed[name], table)


def test_a_files_events_are_on_its_own_clock(belts, tmp_path):
    model, path = EventPredictor(SPEC, network), tmp_path / "belts.csv"
    pd.DataFrame(
        {"time_s": 100 + np.arange(belts.shape[1]) / RATE, "belly": belts[1], "chest": belts[0]}
    ).to_csv(path, index=False)
    first_s = model.signals_of(path)["chest"].times_s[0]
    found, plain = model.predict(path), model.predict(belts.T, RATE)
    assert found.to_dataframe().start_s.to_numpy() == pytest.approx(plain.to_dataframe().start_s + first_s)
    assert (found.summary["duration_s"], found.summary["gaps_s"]) == (31, 3)


def test_candidates_take_blocks_at_the_models_rate_only(belts):
    model = EventPredictor(SPEC, network)
    assert len(model.candidates(np.array_split(belts, 5, axis=1), RATE)) == 19
    with pytest.raises(UserError, match="20 Hz"):
        model.candidates([belts], 2 * RATE)
