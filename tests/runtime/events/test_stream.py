import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.bundles import LOUDNESS, breaths, joined
from zoo.errors import DataWarning, UserError
from zoo.runtime.events.predictor import EventPredictor
from zoo.signals.events.stretches import runs_of

HOP = 160


def loudness_frames(clips):
    """A frame model in NumPy: soft frames are inhales, loud ones exhales."""
    level = clips.reshape(len(clips), -1, HOP).std(axis=2)
    active = np.stack([(level > 0.005) & (level < 0.06), level >= 0.06], axis=2) * 0.9
    onsets = np.diff(active, axis=1, prepend=active[:, :1]).clip(0)
    return np.stack([active, onsets], axis=3)


def loudness_boxes(clips):
    active = loudness_frames(clips)[0, :, :, 0] > 0
    boxes = [
        [start * 0.02, stop * 0.02, *np.eye(2)[index] * 0.9]
        for index in range(2)
        for start, stop in runs_of(active[:, index], 2)
    ]
    return np.array(boxes).reshape(1, -1, 4)


SHORT_CLIPS = {"before": 1600, "core": 1920, "after": 160}
MODELS = {
    "envelope": EventPredictor(LOUDNESS, None),
    "frames": EventPredictor(LOUDNESS.using("frames", clip=SHORT_CLIPS), loudness_frames),
    "split frames": EventPredictor(
        LOUDNESS.using("frames", clip=SHORT_CLIPS, rules={"split_above": 0.5}), loudness_frames
    ),
    "rescored": EventPredictor(
        LOUDNESS.using("frames", clip=SHORT_CLIPS, company={"reach_s": 4.5, "count": 3, "enough": 1.0}),
        loudness_frames,
    ),
    "boxes": EventPredictor(
        LOUDNESS.using(
            "boxes",
            clip={"before": 4000, "core": 9600, "after": 4000},
            rules={"max_overlap": 0.3, "border_s": 0.1},
        ),
        loudness_boxes,
    ),
}


@pytest.mark.parametrize("method", MODELS)
@settings(max_examples=12)
@given(cuts=st.lists(st.floats(0, 1), max_size=30), sample_rate=st.sampled_from([8000, 11_025, 44_100]))
def test_results_do_not_depend_on_the_chunks(method, cuts, sample_rate):
    model, audio = MODELS[method], breaths(13.3, sample_rate)
    stream = model.stream(sample_rate=sample_rate)
    chunks = np.split(audio, sorted(round(cut * len(audio)) for cut in cuts))
    streamed = joined([*map(stream.feed, chunks), stream.flush()])
    for name, table in model.predict(audio, sample_rate).tables.items():
        assert len(table) >= 4
        pd.testing.assert_frame_equal(streamed[name], table, check_exact=True)


@pytest.mark.parametrize("sample_rate", [8000, 48_000])
@pytest.mark.parametrize("method", MODELS)
def test_events_come_within_the_stated_delay(method, sample_rate):
    stream, step = MODELS[method].stream(sample_rate=sample_rate), sample_rate // 50
    audio, waits_s = breaths(30, sample_rate, cycle_s=2.14), []
    for start in range(0, len(audio), step):
        if len(events := stream.feed(audio[start : start + step]).to_dataframe()):
            waits_s += list(start / sample_rate - events.end_s)
    assert len(waits_s) > 15
    assert 0.7 * stream.delay_s < max(waits_s) <= stream.delay_s


@pytest.mark.parametrize(
    "sound", [breaths(4), np.random.default_rng(0).normal(0, 0.2, 32_000)], ids=["breaths", "roar"]
)
def test_memory_stays_flat(sound):
    stream = EventPredictor(LOUDNESS.using("frames"), loudness_frames).stream(sample_rate=8000)
    tracemalloc.start()
    peaks = []
    for chunks in (20, 100):
        tracemalloc.reset_peak()
        for _ in range(chunks):
            stream.feed(sound)
        peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
    assert peaks[1] < 1.1 * peaks[0]


def test_a_known_rate_comes_back():
    summary = MODELS["frames"].predict(breaths(30, cycle_s=3), 8000).summary
    assert summary["exhale/count"] == 10
    assert summary["exhale/rate_per_min"] == pytest.approx(20, abs=0.2)
    assert summary["exhale/duration_s"] == pytest.approx(0.75, abs=0.05)


def test_held_breath_gives_no_rate():
    hold = np.zeros(25 * 8000, np.float32)
    rates = MODELS["frames"].predict(np.r_[breaths(12), hold, breaths(12)], 8000).to_dataframe("rate")
    assert rates.rate_per_min.to_numpy() == pytest.approx([15] * 8, abs=0.2)
    knock = breaths(4)[16_000:]
    summary = MODELS["frames"].predict(np.r_[hold, knock, knock, hold], 8000).summary
    assert (summary["exhale/count"], summary["exhale/rate_per_min"]) == (2, None)


@pytest.mark.parametrize(
    "dead", [0.0, 0.25, 1 / 32_768 * np.tile([1, -1], 20_000)], ids=["zero", "stuck", "one bit"]
)
def test_the_summary_counts_dead_seconds(dead):
    summary = MODELS["frames"].predict(np.r_[breaths(4), np.zeros(40_000) + dead], 8000).summary
    assert (summary["duration_s"], summary["silent_s"]) == (9, 5)


@pytest.mark.parametrize(
    ("convert", "channel"),
    [
        (lambda audio: (audio * 32_767).astype(np.int16), None),
        (lambda audio: (audio * 2**31).astype(np.int32), None),
        (lambda audio: audio.tolist(), None),
        (lambda audio: np.c_[audio, audio], None),
        (lambda audio: np.c_[0 * audio, audio], 1),
    ],
)
def test_every_kind_of_array_reads_alike(convert, channel):
    model, audio = MODELS["frames"], breaths(8).clip(-0.99, 0.99)
    found = model.predict(convert(audio), 8000, channel)
    pd.testing.assert_frame_equal(found.to_dataframe(), model.predict(audio, 8000).to_dataframe())


@pytest.mark.parametrize(
    ("audio", "options", "message"),
    [
        (np.zeros(100), {}, "Pass sample_rate"),
        (np.zeros(100), {"sample_rate": 44.1}, "44.1 Hz"),
        (np.zeros((2, 8000)), {"sample_rate": 8000}, r"\[samples, channels\]"),
        (np.zeros(100, np.int64), {"sample_rate": 8000}, "no known scale"),
        (np.full(100, np.nan), {"sample_rate": 8000}, "not numbers"),
        (np.zeros((100, 2)), {"sample_rate": 8000, "channel": 2}, "no channel 2"),
        (np.zeros(100), {"sample_rate": 8000, "chanel": 0}, "no option 'chanel'"),
    ],
)
def test_unclear_audio_is_refused(audio, options, message):
    with pytest.raises(UserError, match=message):
        MODELS["frames"].predict(audio, **options)


def test_a_flushed_stream_takes_no_more():
    stream = MODELS["frames"].stream(sample_rate=8000)
    stream.feed(breaths(2.5))
    assert [len(stream.flush().to_dataframe()) for _ in range(2)] == [1, 0]
    with pytest.raises(UserError, match="flushed"):
        stream.feed(breaths(1))


def test_too_low_a_rate_gets_a_warning():
    spec = replace(LOUDNESS, parameters=LOUDNESS.parameters | {"lowest_sample_rate": 22_050})
    with pytest.warns(DataWarning, match="22050 Hz or more"):
        EventPredictor(spec, None).stream(sample_rate=8000)


def test_a_prediction_plots_every_row():
    from matplotlib import pyplot

    prediction = MODELS["frames"].predict(breaths(), 8000)
    figure = prediction.plot()
    events, rates = figure.axes
    assert len(events.patches) == len(prediction.to_dataframe()) == 8
    assert sum(len(line.get_xdata()) for line in rates.lines) == len(prediction.to_dataframe("rate")) == 6
    pyplot.close(figure)
