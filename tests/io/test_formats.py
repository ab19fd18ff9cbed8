import contextlib
import gzip
import json
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.io.exports import (
    ANNOTATION,
    BITALINO,
    LABEL_FILES,
    RAVEN,
    SENSOR_FILES,
    SPANS,
    TASK,
    fit_with_strap,
    opensignals,
    rows,
)
from tests.io.labels.test_files import SAVED
from zoo.data.survey.inspection import inspect_path
from zoo.errors import DataWarning, UserError
from zoo.io.document import Document
from zoo.io.formats import identify
from zoo.io.labels.files import holds_labels, read_labels
from zoo.io.limits import MAX_LABEL_ROWS
from zoo.io.sensors.files import Reading, pick, read_signals

TEN_UTC = pd.Timestamp("2024-03-14T10:00:00Z").timestamp()
EXPORTS = [(tool, name) for tool, files in LABEL_FILES.items() for name in files]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="a.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


def spans(path, **declared):
    return [
        (round(a.start_s, 6), round(a.end_s, 6), a.text)
        for a in read_labels(path, reading=Reading(**declared))
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("tool", "name"), EXPORTS)
def test_each_tools_labels(saved, tool, name):
    text = LABEL_FILES[tool][name]
    for content in (text, text.replace("\r", "").replace("\n", "\r\n").encode("utf-16")):
        assert identify(Document(path := saved(content, name))).name == tool
        assert spans(path) == SPANS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SENSOR_FILES)
def test_each_devices_signals(saved, name):
    text, expected = SENSOR_FILES[name]
    for content in (text, gzip.compress(text.encode("utf-8-sig"))):
        channel = next(iter(read_signals(path := saved(content, name)).values()))
        assert (channel.name, round(channel.sample_rate, 1), channel.unit) == expected
        assert (channel.values.tolist(), channel.clock_s) == ([1.5, -2, 1000.25], TEN_UTC)
        assert not holds_labels(path)


def test_one_kind_is_not_read_as_the_other(saved):
    with pytest.raises(UserError, match=r"holds labels \(Label Studio"):
        read_signals(saved(LABEL_FILES["Label Studio"]["flat.csv"], "a.csv"))
    with pytest.raises(UserError, match=r"signals \(OpenSignals"):
        read_labels(saved(SENSOR_FILES["bitalino.txt"][0]))


def test_label_studio_counts_what_it_leaves_out_and_names_the_audio(saved):
    truth = {"ground_truth": True, "result": [ANNOTATION["result"][0], {"value": {"choices": ["noisy"]}}]}
    tasks = [TASK | {"annotations": [ANNOTATION, truth]}, {"id": 4, "annotations": [], "data": {}}]
    with pytest.warns(DataWarning, match=r"1 tasks that nobody .* 1 further annotations .* 1 results"):
        (label,) = read_labels(saved(json.dumps(tasks), "a.json"))
    assert (label.end_s, label.file) == (1, "my_take.wav")


def test_a_reaper_marker_is_a_point(saved):
    assert spans(saved("#,Name,Start,End,Length\nM1,door,1:02.500,,\n", "a.csv")) == [(62.5, 62.5, "door")]


def test_opensignals_with_two_devices_and_lost_samples(saved):
    second = {"column": ["nSeq", "DI", "CH1"], "label": ["belt"], "sensor": ["RAW"], "position": 1}
    numbers = [*range(20), *range(23, 40)]
    path = saved(opensignals([(n % 16, 0, 0, n, n, 0, -n) for n in numbers], second, BITALINO))
    with pytest.warns(DataWarning, match="skips 3 samples"):
        channels = read_signals(path)
    assert list(channels) == ["1: A2 (ECG)", "2: belt"]
    np.testing.assert_allclose(channels["2: belt"].values, -100 * channels["2: belt"].times_s)
    assert pick(read_signals(saved(SENSOR_FILES["bitalino.txt"][0])), "A2").name == "A2 (ECG)"


@pytest.mark.parametrize("watch", [0xFF, 90])
def test_a_straps_beats_in_a_fit_file(saved, watch):
    beats = [(70_001 + 768 * at, 100 + at) for at in range(17)]
    channels = read_signals(saved(fit_with_strap(TEN_UTC, [watch] * 5, beats), "a.fit"))
    assert list(channels) == (["heart_rate", "strap_heart_rate"] if watch == 90 else ["heart_rate"])
    strap = list(channels.values())[-1]
    assert strap.values.tolist() == list(range(100, 117))
    np.testing.assert_allclose(
        strap.times_s + strap.clock_s - TEN_UTC, 0.25 + 0.75 * np.arange(17), atol=1e-3
    )
    assert channels["heart_rate"].values[0] == (90 if watch == 90 else 100)


@pytest.mark.parametrize(
    ("wrong", "message", "followed"),
    [
        (rows("{0}\t{1}\t{d}\n"), "would be durations", "start_s\tend_s\tlabel\n" + rows("{0}\t{1}\t{2}\n")),
        (
            rows("{0}\t{1}\t0.9{n}\n"),
            "would be measurements",
            "start_s\tend_s\tlabel\n" + rows("{0}\t{1}\t{2}\n"),
        ),
        (
            "start,end,name\n" + rows("{0},{1},a/b.wav\n"),
            "would be paths.* label, or add one",
            "start,end,name,label\n" + rows("{0},{1},a/b.wav,{2}\n"),
        ),
        (
            rows("{0}\t100\t{d}\t{2}\n"),
            "names each column",
            "start_s\tvalue\tduration_s\tlabel\n" + rows("{0}\t100\t{d}\t{2}\n"),
        ),
        (
            rows("{0}\t100\t{2}\n"),
            "second column is no end",
            "start_s\tx\tduration_s\tlabel\n" + rows("{0}\t100\t{d}\t{2}\n"),
        ),
        (
            rows("{0}\t{d}\t{2}\n"),
            "start_s, duration_s, label",
            "start_s\tduration_s\tlabel\n" + rows("{0}\t{d}\t{2}\n"),
        ),
        (
            RAVEN.format("File Offset (s)") + rows("{n}\tWaveform 1\t1\t{late}\t999\t1\t{0}\t{2}\n"),
            "add the measurement Begin File",
            LABEL_FILES["Raven"]["later.txt"].replace("Begin Path", "Begin File"),
        ),
        *(
            (
                f"#,Name,Start,End,Length\nR1,in,{time},{time},0\n",
                f"{ruler}.* to Seconds",
                LABEL_FILES["Reaper"]["regions.csv"],
            )
            for time, ruler in [("1.3.50", "Measures.Beats"), ("00:00:01:12", "Frames"), ("44100", "Samples")]
        ),
    ],
    ids=lambda value: value[:14],
)
def test_a_doubtful_answer_is_refused_and_the_hint_leads_to_the_right_one(saved, wrong, message, followed):
    with pytest.raises(UserError, match=message):
        read_labels(saved(wrong))
    assert spans(saved(followed)) == SPANS


def test_whole_milliseconds_are_pointed_out_and_the_hint_reads_them(saved):
    text = "".join(f"{1000 * a:.0f}\t{1000 * b:.0f}\t{text}\n" for a, b, text in SPANS)
    with pytest.warns(DataWarning, match="--time-unit ms, or a header: start_ms, end_ms, label"):
        read_labels(saved(text))
    assert spans(saved(text), time_unit="ms") == spans(saved("start_ms\tend_ms\tlabel\n" + text)) == SPANS


def test_a_track_labelled_with_numbers_is_labels_and_a_sensors_numbers_are_not(saved):
    assert holds_labels(path := saved("0\t1\t1\n1\t2\t0\n2\t3\t1\n"))
    assert [label.text for label in read_labels(path)] == ["1", "0", "1"]
    rng = np.random.default_rng(0)
    for pattern in (
        "{t}\t{i}",
        "{i} {j} 980",
        "{x}\t{y}\t9.81",
        "{n} {x} {y} {x} {y}",
        "{t} {x} {y} {x} {y}",
        "{x:.9f},1,{y:.9f}",
        "{x}",
        "{t},{x},{y},walk",
    ):
        lines = (
            pattern.format(n=n, t=n / 100, x=x, y=y, i=int(500 + 9 * x), j=int(600 + 9 * y))
            for n, (x, y) in enumerate(rng.random((50, 2)).round(4))
        )
        path = saved("\n".join(lines))
        with pytest.raises(UserError, match="--sample-rate"):
            inspect_path(path, (), Reading())
        with warnings.catch_warnings(action="ignore"):
            assert inspect_path(path, (), Reading(sample_rate=100))["channels"][0]["samples"] == 50


@pytest.mark.parametrize("name", ["a.txt", "a.csv"])
def test_too_many_labels_are_refused_before_they_are_read(saved, name):
    with pytest.raises(UserError, match="more than 500,000 lines"):
        inspect_path(saved("1\t2\ta\n" * MAX_LABEL_ROWS + "soon\tlater\ta\n", name), (), Reading())


SAMPLES = [
    *((name, text) for files in LABEL_FILES.values() for name, text in files.items()),
    *((name, text) for name, (text, _) in SENSOR_FILES.items()),
    *SAVED.items(),
    ("a.csv", "Date;Time;x [g];hr\n14.03.2024;10:00:00;1,5;60\n14.03.2024;10:00:01;2;0\n"),
    ("a.csv", "time_s,x,note\n0,1 mV,a\n0,2 mV,b\n1,3 mV,c\n"),
    ("a.csv", "Sample rate,Time,HR (bpm),Speed (km/h)\n1,00:00:00,60,3\n,00:00:01,61,4\n"),
    ("a.csv", "PacketCounter,SampleTimeFine,Acc_X\n1,100,9.8\n2,16767,9.7\n"),
    ("IBI.csv", "1710410400.0, IBI\n1.5,0.75\n2.25,0.75\n"),
    ("a.tcx", "<a><Trackpoint><Time>2024-03-14T10:00:00Z</Time><hr>60</hr></Trackpoint></a>"),
]
PIECES = [
    *'\t\n\r,;"#:-. 09e{}[]\\²',
    "nan",
    "inf",
    "1e999",
    "9" * 400,
    "null",
    "time",
    "total",
    "1:2:3",
    " s",
]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=4)
)


@settings(max_examples=250)
@given(
    sample=st.sampled_from(SAMPLES),
    edits=st.lists(EDITS, min_size=1, max_size=4),
    kept=st.sampled_from([1, 1, 1, 0.7, 0.3, 0]),
    reading=st.sampled_from([Reading(), Reading(sample_rate=10), Reading(time_unit="ms")]),
)
def test_any_bytes_give_a_result_or_a_user_error(tmp_path_factory, sample, edits, kept, reading):
    name, content = sample[0], bytearray(sample[1].encode())
    del content[int(kept * len(content)) :]
    for place, length, piece in edits:
        at = int(place * len(content))
        content[at : at + length] = piece
    (path := tmp_path_factory.getbasetemp() / f"fuzzed_{name}").write_bytes(content)
    for read in (
        lambda: inspect_path(path, (), reading),
        lambda: [(label.start_s, label.end_s) for label in read_labels(path, 100, reading=reading)],
        lambda: [[each.sample_rate, *each.times_s] for each in read_signals(path, reading).values()],
    ):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(UserError):
            json.dumps(read(), allow_nan=False)
