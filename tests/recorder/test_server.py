import json
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import numpy as np
import pytest
import soundfile

from zoo.data.companions import MEDIA_FOLDERS
from zoo.data.recordings import PART_NAMES, find_recordings
from zoo.io.index import INDEX_FILE
from zoo.io.labels.files import Label, read_labels
from zoo.recorder import index
from zoo.recorder.server import MAX_TAKE_BYTES

SAMPLES = np.random.default_rng(0).uniform(-1, 1, 8000).astype("<f4")
INHALE = {"start_s": 0.1, "end_s": 0.4, "label": "inhale"}


def take(samples=SAMPLES, **changes):
    fields = {"subject": "ana", "condition": "", "sample_rate": 8000, "labels": [INHALE], "notes": {}}
    return json.dumps(fields | changes).encode() + b"\n" + samples.tobytes()


def ask(server, method, path, body=None, **headers):
    """A request as the page makes it. A header given as None is left out."""
    headers = {"Origin": server.url.rstrip("/")} | {k.replace("_", "-"): v for k, v in headers.items()}
    connection = HTTPConnection(*server.server_address)
    connection.request(method, path, body, {k: v for k, v in headers.items() if v is not None})
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def post(server, **changes):
    return ask(server, "POST", "/takes", take(**changes))


def files(server):
    found = server.root.parent.rglob("*")
    return sorted(path.relative_to(server.root).as_posix() for path in found if path.is_file())


def recordings(server):
    return [
        (r.name, r.subject, r.condition, r.split) for r in find_recordings(server.root, [".wav"], [".txt"])
    ]


def test_a_take_is_saved_as_it_was_sent(server):
    samples = np.append(SAMPLES, np.float32([1.5, -1.5]))
    assert post(server, samples=samples, notes={"shift_s": 0.2}) == (200, '{"file": "ana/take001.wav"}')
    assert files(server) == ["ana/take001.json", "ana/take001.txt", "ana/take001.wav"]
    saved, sample_rate = soundfile.read(server.root / "ana/take001.wav")
    assert sample_rate == 8000
    np.testing.assert_allclose(saved, samples.clip(-1, 1), atol=2**-22)
    assert read_labels(server.root / "ana/take001.txt") == [Label(0.1, 0.4, "inhale")]
    assert json.loads(ask(server, "GET", "/takes")[1])["takes"] == {"ana": 1}


def test_it_listens_on_loopback_only(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "localhost.other.example", "Origin": None},
        {"Host": "", "Origin": None},
    ],
)
def test_other_origins_and_hosts_are_refused(server, headers):
    for method, path, body in (
        ("GET", "/", None),
        ("GET", "/takes", None),
        ("POST", "/takes", take(SAMPLES[:9], labels=[])),
    ):
        assert ask(server, method, path, body, **headers)[0] == 403
    assert not files(server)


def test_only_reading_works_without_an_origin(server):
    assert ask(server, "GET", "/", Origin=None)[0] == 200
    assert ask(server, "POST", "/takes", b"", Origin=None)[0] == 403


def test_a_tunnel_may_change_the_port(server):
    assert ask(server, "POST", "/takes", take(), Host="localhost:9", Origin="http://localhost:9")[0] == 200


@pytest.mark.parametrize("path", ["/../server.py", "/%2e%2e/server.py", "/ana/take001.wav", "/static/"])
def test_nothing_but_the_page_is_served(server, path):
    post(server)
    assert ask(server, "GET", path)[0] == 404


@pytest.mark.parametrize(
    "name",
    ["", " ", "..", "../x", "a/b", "a\\b", "C:", ".x", "-x", "=1+1", "<b>", "a\0", "x" * 41, "NUL", "Test"],
)
def test_a_name_that_is_no_plain_folder_is_refused(server, name):
    assert post(server, subject=name)[0] == 400
    assert not list(server.root.iterdir())


def test_the_recorder_and_training_agree_on_the_layout(server):
    assert {post(server, subject=name)[0] for name in [*PART_NAMES, *MEDIA_FOLDERS]} == {400}


def test_a_link_does_not_lead_a_take_out_of_the_folder(server):
    (outside := server.root.parent / "outside").mkdir()
    (server.root / "ana").symlink_to(outside)
    assert post(server)[0] == 400
    assert not list(outside.iterdir())


def test_spellings_of_one_name_are_one_subject(server):
    for name in ("Zoë B", " zoe\u0308  b ", "प्रिया"):
        assert post(server, subject=name)[0] == 200
    assert [subject for _, subject, *_ in recordings(server)] == ["Zoë B", "Zoë B", "प्रिया"]


def test_no_take_is_overwritten(server):
    (server.root / "ana").mkdir()
    (earlier := server.root / "ana" / "TAKE002.FLAC").write_text("earlier")
    with ThreadPoolExecutor(6) as pool:
        names = list(pool.map(lambda n: json.loads(post(server, notes={"n": n})[1])["file"], range(6)))
    assert sorted(names) == [f"ana/take{number:03}.wav" for number in range(3, 9)]
    for n, name in enumerate(names):
        assert json.loads((server.root / name).with_suffix(".json").read_text()) == {"n": n}
    assert earlier.read_text() == "earlier"


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]\n",
        take()[:-1],
        take(SAMPLES[:0], labels=[]),
        take(SAMPLES * np.float32("nan")),
        take(subject=None),
        take(condition="=1+1"),
        take(sample_rate=0),
        take(sample_rate=8000.0),
        take(notes={"shift_s": float("nan")}),
        *(
            take(labels=[INHALE | x])
            for x in ({"end_s": 1.1}, {"end_s": 0}, {"start_s": -1}, {"label": "a\nb"})
        ),
    ],
    ids=lambda _: "",
)
def test_a_damaged_take_is_refused(server, body):
    assert ask(server, "POST", "/takes", body)[0] == 400
    assert not files(server)


@pytest.mark.parametrize(("length", "status"), [(MAX_TAKE_BYTES + 1, 413), (-1, 411), ("many", 411)])
def test_an_absurd_length_is_refused_before_reading(server, length, status):
    assert ask(server, "POST", "/takes", Content_Length=str(length))[0] == status


def test_an_upload_that_breaks_off_is_not_saved(server):
    body = take(labels=[])
    head = (
        f"POST /takes HTTP/1.1\r\nHost: localhost\r\nOrigin: http://localhost\r\nContent-Length: {len(body)}"
    )
    with socket.create_connection(server.server_address) as connection:
        connection.sendall(f"{head}\r\n\r\n".encode() + body[:-400])
        connection.shutdown(socket.SHUT_WR)
        assert b" 400 " in connection.makefile("rb").readline()
    assert not files(server)


def test_a_full_disk_is_reported_and_leaves_nothing(server, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(index, "write_table", fail)  # the last step, when all else has been written
    status, message = post(server, condition="rest")
    assert (status, files(server)) == (500, [])
    assert "No space left" in message


def test_the_first_condition_starts_an_index_that_misses_no_take(server):
    post(server)
    post(server, subject="bo", condition="running")
    post(server)
    assert sorted(recordings(server)) == [
        ("ana/take001.wav", "ana", "", ""),
        ("ana/take002.wav", "ana", "", ""),
        ("bo/take001.wav", "bo", "running", ""),
    ]
    assert not list(server.root.glob("*.bak"))


def test_a_take_joins_the_users_index_on_its_subjects_side_of_the_split(server):
    soundfile.write(server.root / "old.wav", SAMPLES, 8000)
    (server.root / INDEX_FILE).write_text("File,Subject,Split,Weight\nold.wav,Ana,test,070\n")
    post(server)
    assert recordings(server) == [("old.wav", "Ana", "", "test"), ("ana/take001.wav", "Ana", "", "test")]
    assert "old.wav,Ana,test,070\n" in (server.root / INDEX_FILE).read_text()


def test_a_spreadsheets_index_is_extended_and_its_original_kept(server):
    soundfile.write(server.root / "old.wav", SAMPLES, 8000)
    original = "Spring study;;\r\nFile name;Subject ID;Condition\r\nold.wav;Zoë;rest\r\n".encode("utf-16")
    (server.root / "Recordings.CSV").write_bytes(original)
    for _ in range(2):
        post(server, condition="running")
    assert [row[1:3] for row in recordings(server)] == [("Zoë", "rest"), *[("ana", "running")] * 2]
    assert [path.read_bytes() for path in server.root.glob("*.bak")] == [original]


def test_an_index_in_a_legacy_code_page_keeps_its_names(server):
    post(server, subject="张伟")
    (server.root / INDEX_FILE).write_text("file,subject\n张伟/take001.wav,张伟\n", encoding="gbk")
    post(server)
    assert [subject for _, subject, *_ in recordings(server)] == ["张伟", "ana"]
