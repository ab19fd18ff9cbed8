import json
import shutil

import numpy as np
import pandas as pd
import pytest
import soundfile

from tests.recorder.test_server import ask
from zoo.data.recordings import find_recordings
from zoo.errors import DataWarning
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.io.labels.files import LABEL_SUFFIXES, Label, read_labels

ROW, LABEL = {"start_s": 0.5, "end_s": 1.25, "label": "inhale"}, Label(0.5, 1.25, "inhale")
THEIRS = "start_s,end_s,label\n2,3,exhale\n"


def get(server, path):
    status, body = ask(server, "GET", path)
    assert status == 200, body
    return json.loads(body)


def listed(server):
    return {row["name"]: row for row in get(server, "/recordings")["recordings"]}


def route(server, name):
    return f"/labels/{listed(server)[name]['key']}"


def save(server, name, rows=(ROW,), version=None):
    version = get(server, route(server, name))["version"] if version is None else version
    return ask(server, "POST", route(server, name), json.dumps({"labels": rows, "version": version}))


def trained_on(root):
    return {each.name: each for each in find_recordings(root, AUDIO_SUFFIXES, LABEL_SUFFIXES)}


def test_the_least_sure_come_first_and_the_checked_last(root, start):
    (root / "a/take.txt").write_text("")
    soundfile.write(root / "c/silent.wav", np.zeros(8000), 8000)
    start()
    for subject, confidence in {"b": 0.9, "c": 0.6}.items():
        table = root / subject / "take.events.csv"
        pd.read_csv(table).assign(confidence=confidence).to_csv(table, index=False)
    found = listed(start(model=False))
    assert list(found) == ["c/silent.wav", "c/take.wav", "b/take.wav", "a/take.wav"]
    assert found["c/take.wav"]["sureness"] == pytest.approx(0.6)
    assert [path.name for path in sorted((root / "a").iterdir())] == ["take.txt", "take.wav"]


def test_only_what_was_saved_counts_as_checked_even_if_nothing_was_changed(root, start):
    server = start()
    proposed = get(server, route(server, "b/take.wav"))["labels"]
    assert [row["label"] for row in proposed] == ["inhale", "exhale"] * 3
    assert save(server, "a/take.wav")[0] == save(server, "b/take.wav", proposed)[0] == 200
    recordings = trained_on(root)
    assert [each.proposed for each in recordings.values()] == [False, False, True]
    assert read_labels(recordings["a/take.wav"].labels) == [LABEL]
    assert [row["state"] for row in listed(start()).values()] == ["proposed", "checked", "checked"]


@pytest.mark.parametrize("name", ["take.txt", "take.csv", "take_labels.txt", "take.labels.txt"])
def test_labels_from_elsewhere_are_opened_and_stay_as_a_backup(root, start, name):
    (root / "a" / name).write_text(THEIRS)
    server = start()
    assert get(server, route(server, "a/take.wav"))["labels"] == [
        {"start_s": 2, "end_s": 3, "label": "exhale"}
    ]
    for rows in ([], [ROW]):
        assert save(server, "a/take.wav", rows)[0] == 200
    assert [path.read_text() for path in root.rglob("*.bak")] == [THEIRS]
    assert read_labels(trained_on(root)["a/take.wav"].labels) == [LABEL]


def test_what_another_tab_saved_meanwhile_stays_as_a_backup(root, start):
    server = start()
    save(server, "a/take.wav", version="")
    save(server, "a/take.wav", [], version="")
    assert [read_labels(path) for path in root.rglob("*.bak")] == [[LABEL]]


def test_labels_go_where_the_index_and_namesakes_need_them(root, start):
    soundfile.write(root / "a/take.flac", np.zeros(16_000), 8000)
    start()
    rows = ["a/take.wav,a,", "a/take.flac,a,", "b/take.wav,b,b/take.labels.txt"]
    (root / "recordings.csv").write_text("\n".join(["file,subject,labels", *rows]))
    with pytest.warns(DataWarning, match="c/take.wav is not in recordings.csv"):
        server = start()
    save(server, "a/take.flac")
    save(server, "b/take.wav", get(server, route(server, "b/take.wav"))["labels"])
    assert [each.proposed for each in trained_on(root).values()] == [True, False, False]


@pytest.mark.parametrize(
    "row",
    [ROW | {"end_s": 0.1}, ROW | {"end_s": float("nan")}, ROW | {"label": 3}, ROW | {"label": "\0"}, {}],
)
def test_bad_labels_are_refused_and_nothing_is_written(root, start, row):
    assert save(start(model=False), "a/take.wav", [row])[0] == 400
    assert not list(root.rglob("*.txt"))


def test_nothing_outside_the_folder_is_served_or_written(root, start):
    outside = shutil.copytree(root / "a", root.with_name("outside"))
    (outside / "take.txt").write_text(THEIRS)
    (root / "linked").symlink_to(outside)
    (root / "a/linked.wav").symlink_to(outside / "take.wav")
    (root / "b/take.txt").symlink_to(outside / "take.txt")
    server = start()
    assert set(listed(server)) == {"a/take.wav", "c/take.wav"}
    assert len(get(server, "/recordings")["left_out"]) == 3
    for path in ("/audio/../outside/take.wav", "/labels/a/take.wav", "/../outside/take.txt", "/a/take.wav"):
        assert ask(server, "GET", path)[0] == ask(server, "POST", path, "{}")[0] == 404

    late = route(server, "c/take.wav")  # links that are made while it runs
    (root / "c/take.wav").unlink()
    for name in ("take.wav", "take.txt"):
        (root / "c" / name).symlink_to(outside / name)
    assert ask(server, "GET", late)[0] == ask(server, "GET", late.replace("labels", "audio"))[0] == 400
    assert ask(server, "POST", late, json.dumps({"labels": [], "version": ""}))[0] == 400
    assert [path.name for path in sorted(outside.iterdir())] == ["take.txt", "take.wav"]
    assert (outside / "take.txt").read_text() == THEIRS


def test_it_listens_on_loopback_and_answers_no_other_site(start):
    server = start(model=False)
    assert server.server_address[0] == "127.0.0.1"
    assert ask(server, "GET", "/recordings", Host="example.invalid")[0] == 403
    assert ask(server, "POST", route(server, "a/take.wav"), "{}", Origin="http://example.invalid")[0] == 403


def test_a_damaged_file_does_not_cost_the_others(root, start):
    (root / "a/take.wav").write_bytes(b"no audio")
    (root / "b/take.txt").write_text("3\t2\tinhale\n")
    server = start()
    assert list(listed(server)) == ["c/take.wav"]
    assert len(get(server, "/recordings")["left_out"]) == 2
