"""The graph's decoding against the runtime's, on network outputs that no trained model would offer."""

from functools import cache

import numpy as np
import onnxruntime
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.export.pipeline.support import Pair, network_of
from zoo.io.audio import offset as runtime_offset
from zoo.runtime.events.timeline.quality import Evidence
from zoo.runtime.spec import Spec

RATE, HOP, BOXES = 2000, 100, 4
CLIP = {"before": 1000, "core": 2000, "after": 500}
CORE_FRAMES = CLIP["core"] // HOP
CLASSES = ["inhale", "exhale"]  # not in the order of their names
RESCORING = {"reach_s": 2, "count": 2, "enough": 0.8}
SCORES = [0, 0.0005, 0.125, 0.25, 0.5, 0.75, 1]  # few, so that they tie with each other and with thresholds
WEIGHTS = dict(zip(Evidence._fields, np.linspace(0.3, 0.9, len(Evidence._fields)).tolist(), strict=True))
JUDGED = {"rate_quality": {"breathing": WEIGHTS | {"bias": -1}, "right": {"turns": 2}, "accept_from": 0.4}}
FRAME_MODELS = {
    "plain": {"rules": {"min_duration_s": 0.1, "max_gap_s": 0.1, "max_duration_s": 1.5}} | JUDGED,
    "onsets": {"rules": {"min_duration_s": 0.1, "max_gap_s": 0.05, "split_above": 0.3}, "periodic": False},
    "stateful": {"rules": {"max_duration_s": 1.5}, "state_size": 1},
    "turns": {"rules": {"active_above": 0.26, "max_gap_s": 0}, "alternate": True, "company": RESCORING},
}
BOX_MODELS = {"plain": {}, "turns": {"alternate": True, "company": RESCORING} | JUDGED}


def spec_of(method, **parameters):
    parameters = {"periodic": True, "clip": CLIP} | parameters
    thresholds = {"inhale": 0.26, "exhale": 0.51} if "company" in parameters else {"exhale": 0.75}
    return Spec("events", RATE, ["audio"], CLASSES, method, parameters, thresholds)


@cache
def frame_model(name):
    """The first four samples of each hop are that frame's outputs."""
    network = network_of(lambda clips: clips.reshape(-1, HOP)[:, :4].reshape(1, -1, 2, 2))
    return Pair(spec_of("frames", hop=HOP, **FRAME_MODELS[name]), network)


@cache
def box_model(name):
    """The first samples of each core are that clip's boxes."""
    network = network_of(lambda clips: clips[:, CLIP["before"] :][:, : 4 * BOXES].reshape(1, BOXES, 4))
    return Pair(spec_of("boxes", rules={"max_overlap": 0.3, "border_s": 0.125}, **BOX_MODELS[name]), network)


def spelled(outputs, step):
    rows = np.reshape(outputs, (len(outputs), -1))
    rows = np.hstack([rows, -rows])  # or they would be taken for a DC offset
    return np.pad(rows, ((0, 0), (0, step - rows.shape[1]))).ravel()


def random_frames(rng, count):
    """Stretches of one frame up to several clips, and a few onsets."""
    lengths = rng.choice(
        [1, 2, 3, 8, CORE_FRAMES, 3 * CORE_FRAMES], count, p=[0.3, 0.2, 0.2, 0.2, 0.07, 0.03]
    )
    activity = rng.choice(SCORES, (count, 2)).repeat(lengths, axis=0)[:count]
    onsets = rng.choice(SCORES, (count, 2)) * (rng.random((count, 2)) < 0.5)
    return spelled(np.stack([activity, onsets], axis=-1), HOP)


def random_boxes(rng, clips):
    """Some reach beyond their clip, end on its borders or have no length."""
    starts_s = rng.integers(-2, 15, (clips, BOXES, 1)) / 8
    ends_s = starts_s + rng.integers(-1, 12, starts_s.shape) / 8
    scores = rng.choice(SCORES, (clips, BOXES, 2)) * (rng.random((clips, 1, 1)) < 0.8)
    return spelled(np.concatenate([starts_s, ends_s, scores], axis=-1), CLIP["core"])


seeds = st.integers(0, 2**32).map(np.random.default_rng)
near_a_border = st.builds(
    lambda clips, more: max(1, clips * CLIP["core"] + more), st.integers(0, 9), st.integers(-1, 1)
)
lengths = near_a_border | st.integers(1, 9 * CLIP["core"])


@pytest.mark.parametrize("name", FRAME_MODELS)
@given(rng=seeds, samples=lengths)
@settings(max_examples=30)
def test_frames_decode_alike(name, rng, samples):
    frame_model(name).agreed(random_frames(rng, 10 * CORE_FRAMES)[:samples])


@pytest.mark.parametrize("name", BOX_MODELS)
@given(rng=seeds, samples=lengths)
@settings(max_examples=30)
def test_boxes_decode_alike(name, rng, samples):
    box_model(name).agreed(random_boxes(rng, 10)[:samples])


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(st.sampled_from([0.5, 1, 3, 19.5, 20, 20.5]), st.integers(0, 1)), min_size=1, max_size=9
    )
)
def test_rates_agree_across_pauses_and_missing_phases(breaths):
    starts = np.cumsum([round(pause_s * RATE / HOP) for pause_s, _ in breaths])
    frames = np.zeros((starts[-1] + 5, 2, 2))
    for start, (_, label) in zip(starts, breaths, strict=True):
        frames[start : start + 4, label, 0] = 1
    assert len(frame_model("plain").agreed(spelled(frames, HOP))["events"]) == len(breaths)


MODELS = [(frame_model, name) for name in FRAME_MODELS] + [(box_model, name) for name in BOX_MODELS]


@pytest.mark.parametrize(("model", "name"), MODELS)
def test_silence_and_no_samples_give_no_rows(model, name):
    for tables in (
        model(name).agreed(np.zeros(5 * RATE)),
        model(name).pipeline(np.zeros(0, np.float32)).tables,
    ):
        assert all(table.empty for table in tables.values())


@pytest.mark.parametrize(("model", "name"), MODELS)
def test_a_thousand_clips_decode_alike(model, name):
    rng = np.random.default_rng(0)
    audio = random_boxes(rng, 1000) if model is box_model else random_frames(rng, 1000 * CORE_FRAMES)
    assert all(len(table) > 100 for table in model(name).agreed(audio).values())


@pytest.mark.parametrize(("model", "name"), MODELS)
def test_samples_that_are_no_numbers_stop_no_loop(model, name):
    assert model(name).pipeline(np.full(3 * RATE, np.nan, np.float32)).to_dataframe().empty


@cache
def offset_remover():
    return onnxruntime.InferenceSession(
        network_of(lambda audio: runtime_offset.remove_offset(audio, RATE)).SerializeToString()
    )


@given(
    rng=seeds,
    samples=st.sampled_from([0, 499, 500, 501]) | st.integers(1, 5 * RATE),
    offset=st.sampled_from([0, 0.003, -0.2]),
)
def test_an_offset_is_removed_alike(rng, samples, offset):
    since_a_jump = np.arange(samples) > rng.integers(5 * RATE)
    audio = (rng.normal(offset, rng.choice([0, 0.003, 0.2]), samples) + 0.1 * since_a_jump).astype(np.float32)
    expected = np.concatenate(list(runtime_offset.without_offset([audio], RATE)))
    (actual,) = offset_remover().run(None, {offset_remover().get_inputs()[0].name: audio})
    np.testing.assert_allclose(actual, expected, atol=1e-5)
