import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import soundfile

from tests.bundles import LOUDNESS, breaths, write_bundle
from tests.support import read_json, refusal, zoo
from zoo.runtime.archive import Scan
from zoo.runtime.bundle import Bundle
from zoo.runtime.jobs import find_jobs


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bundle(tmp_path / "model")
    return tmp_path


def record(name, cycles=3):
    """The number of cycles tells the files' predictions apart."""
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(name, breaths(4 * cycles), 8000)


def predict(*arguments):
    assert zoo("predict", "model", *arguments) == 0


def exhales(folder):
    """By the name of each prediction."""
    return {
        path.relative_to(folder).as_posix().removesuffix(".events.csv"): sum(
            pd.read_csv(path).label == "exhale"
        )
        for path in folder.rglob("*.events.csv")
    }


def versions(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.events.csv")}


@pytest.fixture
def out(workplace):
    return workplace / "predictions"


def test_one_file_gives_its_tables_and_a_summary_that_fits_a_terminal(out, capsys):
    record(name := "a take with a very long name, é = 1 " * 2 + ".WAV")
    predict(name)
    endings = sorted(path.name.removeprefix(name[:-4]) for path in out.iterdir())
    assert endings == [".events.csv", ".labels.txt", ".rate.csv", ".summary.json"]
    written = read_json(out / f"{name[:-4]}.summary.json")
    assert written["input"] == str(out.parent / name)
    assert written["summary"]["duration_s"] == 12
    assert written["summary"]["exhale/rate_per_min"] == pytest.approx(15, abs=0.1)
    printed = capsys.readouterr().out
    assert "(/min)" in printed
    assert max(len(line.rstrip()) for line in printed.splitlines()) <= 100


@pytest.mark.parametrize(
    ("files", "inputs", "names"),
    [
        (["a.wav", "a.flac"], ["."], ["a.wav", "a.flac"]),
        (["x/a.wav", "y/a.wav"], ["x/a.wav", "y/a.wav"], ["x/a", "y/a"]),
        (["x/a.wav", "y/a.wav"], ["x", "y"], ["x/a", "y/a"]),
        (["x/a.wav", "y/A.flac"], ["x/a.wav", "y/A.flac"], ["a.wav", "A.flac"]),
        (["x/a.wav", "x/y/a.wav"], ["x", "x/a.wav", "x/y/../a.wav"], ["a", "y/a"]),
    ],
)
def test_inputs_with_one_stem_keep_their_own_predictions(out, files, inputs, names):
    for cycles, name in enumerate(files, start=2):
        record(name, cycles)
    predict(*inputs)
    assert exhales(out) == dict(zip(names, (2, 3), strict=True))


@pytest.mark.parametrize("together", [True, False])
def test_they_do_however_alike_their_paths_and_in_separate_commands(out, together):
    files = [f"{day}/pen/a.wav" for day in range(2, 7)]
    for name in files:
        record(name, int(name[0]))
    for inputs in [files] if together else [[name] for name in files]:
        predict(*inputs)
    first = versions(out)
    predict(*reversed(files))
    assert sorted(exhales(out).values()) == [2, 3, 4, 5, 6]
    assert versions(out) == first


def test_a_namesake_that_joins_an_archive_is_not_counted_twice(out):
    record("barn/a.wav", 2)
    predict("barn")
    record("barn/a.flac", 3)
    predict("barn")
    assert exhales(out) == {"a": 2, "a.flac": 3}


@pytest.mark.parametrize(
    ("change", "options", "repeated"),
    [
        (lambda out: None, [], []),
        (lambda out: record("barn/a.wav", 4), [], ["a"]),
        (lambda out: (out / "a.rate.csv").unlink(), [], ["a"]),
        (lambda out: (out / "a.summary.json").write_text("{"), [], ["a"]),
        (lambda out: write_bundle(out.parent / "model", replace(LOUDNESS, thresholds={})), [], ["a", "b"]),
        (lambda out: None, ["--channel", "0"], ["a", "b"]),
        (lambda out: None, ["--force"], ["a", "b"]),
    ],
    ids=["nothing", "input", "lost table", "damaged summary", "model", "options", "force"],
)
def test_only_what_changed_is_predicted_again(out, capsys, change, options, repeated):
    record("barn/a.wav")
    record("barn/b.wav")
    predict("barn")
    for path in out.glob("*.events.csv"):
        os.utime(path, (0, 0))
    change(out)
    predict("barn", *options)
    assert sorted(path.name[0] for path in out.glob("*.events.csv") if path.stat().st_mtime) == repeated
    assert ("already done" in capsys.readouterr().out) == (len(repeated) < 2)


@pytest.mark.parametrize("first", [0, 1])
def test_shards_cover_an_archive_with_no_overlap(workplace, first):
    for index in range(7):
        record(f"barn/pen{index % 2}/{index}.wav", 1)
    for shard in range(first, first + 3):
        predict("barn", "--shard", f"{shard}/3", "--out", f"out{shard}")
    shares = [list(exhales(workplace / f"out{shard}")) for shard in range(first, first + 3)]
    assert sorted(map(len, shares)) == [2, 2, 3]
    assert len({name for share in shares for name in share}) == 7


@pytest.mark.parametrize("jobs", [1, 2])
def test_unreadable_files_are_listed_and_the_rest_predicted(workplace, out, capsys, jobs):
    for index in range(1, 7):
        record(f"barn/{index}.wav", index)
    (workplace / "barn/2.wav").write_bytes(b"RIFF")
    (workplace / "barn/5.wav").write_bytes(b"")
    (workplace / "barn/._1.wav").write_bytes(b"a resource fork")
    message = refusal(capsys, "predict", "model", "barn", "--jobs", jobs)
    assert "2 of 6 inputs" in message
    assert all(f"barn/{index}.wav" in message for index in (2, 5))
    assert exhales(out) == {"1": 1, "3": 3, "4": 4, "6": 6}


def test_names_that_leave_no_room_for_an_ending_are_shortened(out, capsys):
    for cycles, name in enumerate(["a" * 245, "a" * 244 + "b", "é" * 125, "short"], start=1):
        record(f"barn/{name}.wav", cycles)
    predict("barn")
    assert sorted(exhales(out).values()) == [1, 2, 3, 4]
    predict("barn")
    assert "4 already done" in capsys.readouterr().out


def test_predictions_that_cannot_be_saved_cost_no_others(out, capsys):
    for name in "abc":
        record(f"barn/{name}.wav")
    (out / "b.rate.csv").mkdir(parents=True)
    assert "b.wav: its predictions cannot be saved" in refusal(capsys, "predict", "model", "barn")
    assert {path.name for path in out.glob("*.json")} == {"a.summary.json", "c.summary.json"}


class Fatal(Scan):
    def predict(self, model, path, name):
        return os._exit(1) if name == "b" else super().predict(model, path, name)


def test_a_file_that_kills_its_process_costs_no_others(out):
    for name in "ab":
        record(f"barn/{name}.wav")
    scan = Fatal(Bundle.open("model"), out)
    model = scan.bundle.predictor()
    results = scan.run(model, find_jobs(model, [Path("barn")]), processes=2)
    assert {each.name: "killed its process" in each.error for each in results} == {"a": False, "b": True}


def test_files_of_other_kinds_are_counted(workplace, capsys):
    record("barn/a.wav")
    for name in ("a.txt", "b.wma", "c.wma", "recordings.csv"):
        (workplace / "barn" / name).touch()
    predict("barn", "--sample-rate", 100)
    said = capsys.readouterr().err
    assert "no input of this model: 2 .wma, such as" in said
    assert "the declared 100 Hz was not used" in said


def test_a_long_list_is_summed_up_and_silence_pointed_out(capsys):
    for index in range(24):
        record(f"barn/{index}.wav", 2)
    soundfile.write("barn/dead.wav", np.zeros(8000), 8000)
    predict("barn")
    printed = capsys.readouterr()
    assert "25 of 25" in printed.err
    assert "The first 20 are shown. Events in all: 48 inhale, 48 exhale." in printed.out
    assert "Silent throughout: 1 of 25" in printed.out
    predict("barn/dead.wav")
    assert "Silent throughout: 1 of 1" in capsys.readouterr().out


def test_a_channel_can_be_chosen(out):
    soundfile.write("stereo.wav", np.c_[np.zeros(96_000), breaths(12)], 8000)
    for channel, count in enumerate([0, 3]):
        predict("stereo.wav", "--channel", channel)
        assert exhales(out) == {"stereo": count}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.wav"], "absent.wav does not exist"),
        (["model"], "holds no files"),
        (["a.wav", "--out", "a.wav"], "is a file"),
        (["a.wav", "--channel", "3"], "channel"),
        (["a.wav", "--channel", "left"], "channel"),
        (["a.wav", "--set", "gain=2"], "no option 'gain'"),
        (["a.wav", "-"], "cannot be combined"),
    ],
)
def test_mistakes_get_one_message(capsys, arguments, message):
    record("a.wav")
    assert message in refusal(capsys, "predict", "model", *arguments)
