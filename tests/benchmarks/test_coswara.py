import numpy as np
import pandas as pd
import pytest
import soundfile

from benchmarks.coswara.__main__ import BATCH, HERE, main, read_shipped_labels
from zoo.data.recordings import find_recordings
from zoo.io.labels.files import read_labels

SOURCES = pd.read_csv(HERE / "sources.csv").set_index("file")
TAKES = ["breath/p03/deep.flac", "cough/p01/counting.flac", "cough/p01/heavy.flac"]


def make_up(download, take, extra_s=0):
    """A tone in place of a take's original."""
    path = download / SOURCES.coswara_file[take]
    path.parent.mkdir(parents=True, exist_ok=True)
    times_s = np.arange(round((SOURCES.duration_s[take] + extra_s) * 48_000)) / 48_000
    soundfile.write(path, 0.5 * np.sin(2 * np.pi * 440 * times_s), 48_000)
    return path


@pytest.mark.parametrize("given", ["", BATCH])
def test_a_batch_becomes_two_data_folders(tmp_path, capsys, given):
    originals = [make_up(tmp_path / "download", take) for take in TAKES]
    other_length = make_up(tmp_path / "download", "cough/p01/vowel.flac", extra_s=1)
    out = tmp_path / "data"
    assert main([str(tmp_path / "download" / given), str(out)]) == 0

    (breath,), (counting, heavy) = (
        find_recordings(out / n, [".flac"], [".txt"]) for n in ("breath", "cough")
    )
    assert [r.path for r in (breath, counting, heavy)] == [out / take for take in TAKES]
    np.testing.assert_array_equal(soundfile.read(breath.path)[0], soundfile.read(originals[0])[0])
    assert {label.text for label in read_labels(breath.labels)} == {"inhale", "exhale"}
    assert soundfile.info(heavy.path).samplerate == 22_050
    assert soundfile.info(heavy.path).duration == pytest.approx(SOURCES.duration_s[TAKES[2]], abs=1e-3)
    assert heavy.labels.read_text().startswith("1.610000\t1.990000\tcough 5\n")
    assert counting.labels.read_text() == ""

    printed = capsys.readouterr()
    assert "2 of 172 takes" in printed.out
    assert f"{other_length} is left out" in printed.err
    assert "234 recordings are missing" in printed.err


def test_a_wrong_folder_and_an_earlier_result_are_refused(tmp_path, capsys):
    arguments = [str(tmp_path), str(tmp_path / "data")]
    assert main(arguments) == 2
    assert "Extract the batch" in capsys.readouterr().err

    make_up(tmp_path, TAKES[0])
    (tmp_path / "data" / "cough").mkdir(parents=True)
    assert main(arguments) == 2
    assert "exists already" in capsys.readouterr().err
    assert not (tmp_path / "data" / "breath").exists()


@pytest.mark.parametrize("name", ["breath", "cough"])
def test_the_shipped_labels_are_those_of_the_benchmarks(real_data, name):
    shipped = read_shipped_labels(name)
    recordings = find_recordings(real_data / name, [".flac"], [".txt"])
    assert {f"{name}/{r.name}" for r in recordings} == {f for f in SOURCES.index if f.startswith(name)}
    for recording in recordings:
        assert sorted(shipped.get(recording.name, [])) == read_labels(recording.labels)
