"""Zip files, and the Hub's real client against a stand-in server on loopback."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import zoo as package
from tests.remote.servers import Hub
from tests.support import ROOT, read_json, refusal, zoo
from zoo.errors import DataWarning, UserError
from zoo.remote import resolve
from zoo.remote.resolve import fixed_address, local_path

STORED = ROOT / "tests/compatibility/format_2"
BEATS = STORED / "beats/dog0/night_beats.csv"


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ZOO_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(resolve, "ALIAS_KEPT_S", 0)


@pytest.fixture
def hub(tmp_path, monkeypatch):
    constants = pytest.importorskip("huggingface_hub.constants")
    with Hub() as server:
        # The client has read its settings at import, and would send its telemetry to the real Hub.
        monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
        monkeypatch.setenv("HF_ENDPOINT", server.url)
        monkeypatch.setenv("HF_TOKEN", "none")  # so that a real one stays where it is
        yield server


def files_of(name, prefix=""):
    return {prefix + path.name: path.read_bytes() for path in (STORED / name).iterdir() if path.is_file()}


def zipped(files, name="model.zip"):
    with zipfile.ZipFile(name, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return name


def assert_is_the_rate_model(name):
    found, expected = (
        package.load(each).predict(BEATS).to_dataframe() for each in (name, STORED / "rate_bundle")
    )
    assert len(found) > 0
    assert found.equals(expected)


@pytest.mark.parametrize("prefix", ["", "bundle/", "models/dog/"])
def test_a_zip_opens_however_it_is_wrapped(prefix):
    assert_is_the_rate_model(zipped(files_of("rate_bundle", prefix) | {"__MACOSX/._bundle.json": b""}))


def test_a_zip_that_was_replaced_is_unpacked_again():
    assert package.load(zipped(files_of("bundle"))).spec.task == "events"
    assert package.load(zipped(files_of("rate_bundle"))).spec.task == "rate"


def test_a_zip_writes_nothing_outside_the_cache(tmp_path):
    folder = local_path(zipped(files_of("rate_bundle") | {"../../../outside.txt": b""}))
    assert list(tmp_path.rglob("outside.txt")) == [folder / "outside.txt"]


def test_a_bad_name_gets_one_message(capsys):
    Path("cut.zip").write_bytes(Path(zipped(files_of("rate_bundle"))).read_bytes()[:-200])
    for name, words in {
        "cut.zip": "cannot be unzipped",
        "absent.zip": "absent.zip: No such file",
        zipped(
            {"a/bundle.json": b"", "b/bundle.json": b""}
        ): "not one bundle, run or checkpoint: it holds a, b",
        "s3://bucket/model": "only wandb:// and hf://",
        "hf://owner": "Write hf://owner/repo",
    }.items():
        assert words in refusal(capsys, "predict", name, BEATS)


def test_a_zipped_run_is_scored_unless_it_names_other_code(capsys):
    shutil.copytree(STORED / "beats", "beats")
    files = files_of("rate_run")
    assert zoo("evaluate", f"run={zipped(files)}", "out=scores") == 0
    recorded = read_json(STORED / "rate_run/metrics.json")["test/mae"]
    assert read_json(Path("scores/metrics.json"))["test/mae"] == pytest.approx(recorded, abs=1e-3)
    files["config.yaml"] = files["config.yaml"].replace(b"zoo.nets.tcn.TCN", b"builtins.print")
    assert "builtins.print, which is no part of a model" in refusal(
        capsys, "evaluate", f"run={zipped(files)}"
    )


def test_a_zipped_checkpoint_is_found():
    checkpoint = files_of("rate_run")["best.ckpt"]
    assert local_path(zipped({"best.ckpt": checkpoint, "README.md": b""})).read_bytes() == checkpoint


def test_a_repository_opens_by_branch_commit_and_folder(hub):
    first = hub.commit(files_of("rate_bundle") | {".gitattributes": b"*.onnx filter=lfs"})
    assert_is_the_rate_model("hf://owner/repo")
    assert fixed_address("hf://owner/repo") == f"hf://owner/repo@{first}"
    hub.commit(files_of("bundle", "breath/") | files_of("rate_bundle", "dogs/"))
    hub.requests.clear()
    assert_is_the_rate_model(f"hf://owner/repo@{first}")
    assert hub.requests == []
    assert_is_the_rate_model("hf://owner/repo@main/dogs")
    assert not [path for _, path in hub.requests if "/breath/" in path]
    with pytest.raises(UserError, match="it holds breath, dogs"):
        package.load("hf://owner/repo")


@pytest.mark.parametrize("name", ["model.onnx", "bundle.json"])
def test_a_file_that_was_damaged_on_the_way_is_not_kept(hub, name):
    hub.commit(files_of("rate_bundle"))
    hub.damaged = name
    with pytest.raises(UserError, match=f"{name} of hf://owner/repo was damaged"):
        package.load("hf://owner/repo")
    hub.damaged = None
    assert_is_the_rate_model("hf://owner/repo")


def test_a_branch_is_kept_for_one_command_and_the_last_copy_serves_without_the_hub(hub, monkeypatch):
    hub.commit(files_of("rate_bundle"))
    first = local_path("hf://owner/repo")
    hub.commit(files_of("bundle"))
    with monkeypatch.context() as patch:
        patch.setattr(resolve, "ALIAS_KEPT_S", 3600)
        assert local_path("hf://owner/repo") == first
    assert (second := local_path("hf://owner/repo")) != first
    hub.refusal = 403
    with pytest.warns(DataWarning, match="downloaded earlier"):
        assert local_path("hf://owner/repo") == second


def test_nothing_is_downloaded_of_another_kind_of_repository(hub, capsys):
    hub.commit({"config.json": b"{}", "model.safetensors": b"weights"})
    assert "holds no bundle" in refusal(capsys, "predict", "hf://owner/repo", BEATS)
    assert "404" in refusal(capsys, "predict", "hf://owner/absent", BEATS)
    assert not [path for _, path in hub.requests if "/resolve/" in path]


def test_fetching_needs_no_torch(hub):
    hub.commit(files_of("rate_bundle"))
    script = "import sys, zoo; zoo.load(sys.argv[1]), zoo.load('hf://owner/repo'); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", script, zipped(files_of("bundle"))], text=True
    ).split()
    assert "huggingface_hub" in modules
    assert not {"torch", "lightning", "hydra", "wandb"} & set(modules)
