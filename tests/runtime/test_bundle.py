import json
import os
import shutil
import subprocess
import sys

import pytest

import zoo
from tests.bundles import LOUDNESS, SMALL_TCN, breaths, edit_manifest, exported, write_bundle
from zoo import pretrained
from zoo.errors import DataWarning, UserError


@pytest.fixture
def network(fast_run, tmp_path):
    return shutil.copytree(exported(fast_run(*SMALL_TCN)), tmp_path / "copy")


def test_a_pretrained_name_is_found_even_beside_a_data_folder_of_that_name(tmp_path, monkeypatch):
    monkeypatch.setattr(pretrained, "ROOT", write_bundle(tmp_path / "package" / "breath").parent)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "breath").mkdir()
    assert pretrained.names() == ["breath"]
    assert zoo.load("breath").spec == LOUDNESS
    with pytest.raises(UserError, match=r"braeth is not a model.*one of breath"):
        zoo.load("braeth")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 4, "classes": None}, "newer.*Upgrade"),
        ({"format_version": "1"}, "damaged"),
        ({"classes": None}, "damaged: classes"),
        ({"checksums": []}, "damaged: checksums"),
        ({"parameters": {}}, "damaged: its settings"),
        ({"thresholds": {"exhale": "high"}}, "damaged: its settings"),
        ({"task": "os:system"}, "this version knows classes, events"),
        ({"method": "os:system"}, "this version knows boxes"),
    ],
)
def test_a_damaged_or_newer_manifest_is_refused(tmp_path, changes, message):
    edit_manifest(write_bundle(tmp_path), **changes)
    with pytest.raises(UserError, match=message):
        zoo.load(tmp_path)


@pytest.mark.parametrize("content", [b"", b"[]", b'{"format_version": 1', b"\xff\x00\x01"])
def test_a_manifest_that_is_none_is_refused(tmp_path, content):
    (tmp_path / "bundle.json").write_bytes(content)
    with pytest.raises(UserError, match=r"bundle\.json is damaged"):
        zoo.load(tmp_path)


def test_a_tuned_threshold_applies_with_a_warning(tmp_path):
    edit_manifest(write_bundle(tmp_path), thresholds={"inhale": 2, "exhale": 0.5})
    with pytest.warns(DataWarning, match="metrics no longer hold"):
        model = zoo.load(tmp_path)
    assert set(model.predict(breaths(), 8000).to_dataframe().label) == {"exhale"}


@pytest.mark.filterwarnings("error")
def test_a_manifest_saved_by_another_editor_is_unchanged(tmp_path):
    path = write_bundle(tmp_path) / "bundle.json"
    path.write_text(
        json.dumps(json.loads(path.read_text()), indent=4, sort_keys=True), "utf-8-sig", newline="\r\n"
    )
    assert zoo.load(tmp_path).spec == LOUDNESS


@pytest.mark.parametrize("name", ["model.onnx", "model.torchscript", "model.safetensors"])
def test_one_flipped_bit_is_noticed(network, name):
    content = bytearray((network / name).read_bytes())
    content[len(content) // 2] ^= 1
    (network / name).write_bytes(content)
    with pytest.raises(UserError, match=f"{name} is damaged"):
        zoo.load(network)


def test_a_device_needs_only_the_graph_and_the_manifest(network):
    for path in network.iterdir():
        if path.name not in ("model.onnx", "bundle.json"):
            path.unlink()
    assert zoo.load(network).predict(breaths(), 8000).summary["duration_s"] == 16
    (network / "model.onnx").unlink()
    with pytest.raises(UserError, match=r"model\.onnx is missing"):
        zoo.load(network)


def test_importing_the_zoo_turns_off_onnx_runtimes_telemetry():
    environment = {key: value for key, value in os.environ.items() if key != "ORT_DISABLE_TELEMETRY"}
    code = "import os, sys, zoo; print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).split() == [b"1", b"False"]
