import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.errors import UserError
from zoo.io.labels.files import Label, holds_labels, read_labels, write_audacity

LABELS = [Label(0.5, 1.25, "inhale"), Label(61.5, 62.75, "exhale")]
AUDITION = "Name\tStart\tDuration\tTime Format\tType\tDescription\n"
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tBreath\n"
TEXTGRID = (
    'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n100\n<exists>\n2\n'
    '"TextTier"\n"peaks"\n0\n100\n1\n'
    '1\n"top"\n"IntervalTier"\n"breath"\n0\n100\n3 ! was 4\n'
    '0.5\n1.25\n"inhale"\n1.25\n61.5\n" "\n61.5\n62.75\n"exhale"\n'
)
SAVED = {
    "audacity.txt": "0,500000\t1,250000\tinhale\n\\\t100,0\t900,0\n61,500000\t62,750000\texhale\n",
    "edited.txt": "0.5 1.25 inhale\n61.5\t62.75\texhale\n\\\t1\t2\n",
    "spaces.txt": "Take\n61.5 62.75 exhale\n\n0.5  1.25 inhale\n",
    "audition.csv": AUDITION
    + "inhale\t0:00.500\t0:00.750\tdecimal\tCue\t\nexhale\t0:01:01.500\t0:01.250\tdecimal\tCue\n",
    "samples.csv": AUDITION + "inhale\t4000\t6000\t8000 Hz\tCue\t\nexhale\t492000\t10000\t8000 Hz\tCue\t\n",
    "frames.csv": AUDITION
    + "inhale\t00:00:00:12\t00:00:00:18\t24 fps\nexhale\t00:01:01:12\t00:00:01:06\t24 fps\n",
    "raven.txt": RAVEN
    + "".join(
        f"{number}\t{view} 1\t1\t{label.start_s}\t{label.end_s}\t80\t{label.text}\n"
        for number, label in enumerate(LABELS)
        for view in ("Waveform", "Spectrogram")
    ),
    "praat.TextGrid": TEXTGRID,
    "dcase.tsv": "filename\tonset\toffset\tevent_label\na.wav\t0.5\t1.25\tinhale\n"
    "b.wav\t\t\t\na.wav\t61.5\t62.75\texhale\n",
    "tut.txt": "a.wav\thome\t0.5\t1.25\tinhale\tm1\na.wav\thome\t61.5\t62.75\texhale\tm1\n",
    "plain.csv": "Labels\n\nClass; End (ms) ;START (ms)\ninhale;1250;500\nexhale;62750;61500\n",
    "units.csv": "start,duration,label\nms,s,\n500,0.75,inhale\n61500,1.25,exhale\n",
    "bare.csv": "inhale,0.5,1.25\nexhale,61.5,62.75\n",
    "yolo.txt": "0 0.00875 0.5 0.0075 1\n1 0.62125 0.5 0.0125 1\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", SAVED)
def test_every_format_gives_the_same_labels(tmp_path, name, encoding):
    (path := tmp_path / name).write_text(SAVED[name], encoding, newline="\r\n")
    labels = read_labels(path, 100, ["inhale", "exhale"])
    assert [Label(round(a.start_s, 9), round(a.end_s, 9), a.text) for a in labels] == LABELS
    assert holds_labels(path)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,x,y\n0,1,2\n",
        "0.0,1.5,2.5\n",
        "t\tx\tactivity\n0\t1\twalk\n",
        "Name,Start time,Duration\nMare,10:00:00,00:00:03\nSample rate,Time,HR (bpm)\n1,00:00:00,60\n",
        "Rate:\t50\nx\ty\n1\t2\n3\t4\n",
    ],
)
def test_a_sensors_table_is_not_taken_for_labels(tmp_path, text):
    (path := tmp_path / "a.csv").write_text(text)
    assert not holds_labels(path)


@pytest.mark.parametrize(
    ("name", "names"),
    [
        ("data.yaml", "names: [out, in]"),
        ("data.yaml", "names: {1: in, 0: out}"),
        ("classes.txt", "out\nin\n"),
    ],
)
def test_a_yolo_data_sets_own_names_go_first(tmp_path, name, names):
    (tmp_path / name).write_text(names)
    (path := tmp_path / "labels" / "train" / "a.txt").parent.mkdir(parents=True)
    path.write_text("0 0.2 0.5 0.1 1\n7 0.6 0.5 0.1 1\n")
    assert [label.text for label in read_labels(path, 10, ["in", "out"])] == ["out", "7"]


@pytest.mark.filterwarnings("error")
def test_a_known_name_settles_the_code_page(tmp_path):
    (path := tmp_path / "a.txt").write_text("1\t2\tВдох\n", "cp1251")  # noqa: RUF001
    assert read_labels(path, known=["вдох"])[0].text == "Вдох"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\t2\ta\n3\tsoon\tb\n", "line 2: the end is 'soon'"),
        ("1\t2\ta\nnan\t4\tb\n", "line 2: the start is 'nan'"),
        ("2\t1\ta\n", "ends before that"),
        ("just some words\n", "line 1: cannot tell"),
        ("Anfang;Dauer;Art\n1;2;a\n", "line 1: cannot tell"),
        ("1,0.5,1.25,a\n", "Put a header row"),
        ("start,end,label\n0,5,1,25,a\n", "line 2 has more cells"),
        ("start (samples),end (samples),label\n1,2,a\n", "in samples"),
        (AUDITION + "a\t1:1.00\t0:1.00\tBars and Beats\n", "Time Display"),
        ("0 320 32 40 64\n", "line 1: .* is no YOLO box"),
        (TEXTGRID[:-20], "cut short"),
        (TEXTGRID.replace("62.75", "1e999"), "damaged"),
        (TEXTGRID.replace("3 ! was 4", "2"), "damaged"),
        (TEXTGRID.replace("3 ! was 4", "999999999999"), "cut short"),
    ],
    ids=lambda value: value[:14],
)
def test_refusals(tmp_path, text, message):
    (path := tmp_path / "a.txt").write_text(text)
    with pytest.raises(UserError, match=message):
        read_labels(path, 100)


TEXTS = st.text("abé中 ,;\"'=#\\\t\n<1.", max_size=8)


@given(st.lists(st.tuples(st.integers(0, 10**10), st.integers(0, 10**7), TEXTS), max_size=8))
def test_a_written_track_reads_back(tmp_path_factory, spans):
    labels = [Label(start / 1e6, (start + length) / 1e6, text) for start, length, text in spans]
    write_audacity(path := tmp_path_factory.mktemp("track") / "a.txt", labels)
    assert sorted(read_labels(path)) == sorted(
        Label(a.start_s, a.end_s, " ".join(a.text.split())) for a in labels
    )
