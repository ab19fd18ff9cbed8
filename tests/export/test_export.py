import json
import shutil
import sys

import numpy as np
import onnx
import pytest
from hydra import compose, initialize_config_module
from safetensors.numpy import load_file

from tests.bundles import SMALL_TCN, edit_manifest, exported
from tests.support import ROOT, read_json, refusal, zoo
from zoo import load, pretrained
from zoo.export import bundle as exporter
from zoo.export import quantize
from zoo.export.card import model_card
from zoo.export.graphs import torchscript_graph
from zoo.runs.build import build_model
from zoo.runs.recipe import recipe_of
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.trained import TrainedRun
from zoo.runtime.predictor import make_predictor
from zoo.runtime.spec import Spec

NOISE = np.random.default_rng(5).normal(0, 0.1, (5, 8000)).astype(np.float32)


@pytest.fixture
def run(fast_run):
    return fast_run(*SMALL_TCN)


@pytest.fixture
def bundle(run):
    return exported(run)


def test_both_formats_match_the_model(run, bundle):
    expected = TrainedRun.open(run).model.graph()(NOISE)
    for graph in (load(bundle).graph, torchscript_graph(bundle / "model.torchscript")):
        np.testing.assert_allclose(graph(NOISE), expected, atol=1e-4)
    parity = read_json(bundle / "bundle.json")["parity"]
    assert {name: each["recordings"] for name, each in parity.items()} == {
        "model.onnx": 3,
        "model.torchscript": 3,
    }


def test_the_onnx_file_describes_itself(bundle):
    model = load(bundle)
    metadata = model.graph.session.get_modelmeta().custom_metadata_map
    for key in ("sample_rate", "classes", "thresholds", "parameters"):
        assert json.loads(metadata[key]) == getattr(model.spec, key)


def test_a_bundle_tells_nothing_of_the_machine_or_the_subjects(run, bundle):
    for path in bundle.iterdir():
        for secret in (run.parents[1], ROOT, sys.prefix, "site-packages", "/subject/"):
            assert str(secret).encode() not in path.read_bytes(), path.name
    config = RunFolder(run).config()
    config.data.update(root="/srv/breath", background="C:\\sounds", negatives=["/srv/*.wav"], credit="A/B")
    data = recipe_of(config)["data"]
    assert [data[key] for key in ("root", "background", "negatives", "credit")] == [None, None, [], "A/B"]


def test_the_fixed_kernels_are_stored_only_where_they_run(bundle):
    assert not [name for name in load_file(bundle / "model.safetensors") if "stft" in name]


def test_the_card_states_data_split_metrics_limits_and_licence(run, bundle):
    card, metrics = (bundle / "MODEL_CARD.md").read_text(), read_json(run / "metrics.json")
    row = next(line for line in card.splitlines() if line.startswith("| exhale/f1"))
    expected = [metrics["test/exhale/f1"], metrics["test/baseline/exhale/f1"]]
    assert [float(cell) for cell in row.split("|")[2:4]] == pytest.approx(expected, rel=0.01)
    assert all(
        text in card for text in ("Simulated data", "| test | 1 |", "not a medical device", "None is set")
    )

    manifest = read_json(bundle / "bundle.json")
    manifest["data"].update(simulated=False, credit="Lab <script>, CC BY 4.0")
    card = model_card(manifest | {"limits": "Misses | whispers."})
    assert "Lab &lt;script>, CC BY 4.0" in card
    assert "- Misses \\| whispers." in card
    assert "Simulated" not in card


def test_a_mismatch_fails_and_leaves_the_folder_as_it_was(run, bundle, tmp_path, monkeypatch, capsys):
    def write_wrongly(network, example, path):
        network.head.bias.data += 0.01
        write_onnx(network, example, path)
        network.head.bias.data -= 0.01

    write_onnx = exporter.write_onnx
    monkeypatch.setattr(exporter, "write_onnx", write_wrongly)
    shutil.copytree(bundle, tmp_path / "old")
    for out in ("new", "old"):
        message = refusal(capsys, "export", f"run='{run}'", f"out='{tmp_path / out}'", "torchscript=false")
        assert "model.onnx differs from the model" in message
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert (tmp_path / "old/model.onnx").read_bytes() == (bundle / "model.onnx").read_bytes()


def test_a_pretrained_bundle_gives_back_the_formats_that_it_left_out(bundle, tmp_path, monkeypatch):
    monkeypatch.setattr(pretrained, "ROOT", tmp_path)
    assert zoo("export", f"run='{bundle}'", f"out='{tmp_path}/lean'", "torchscript=false", "name=lean") == 0
    assert not (tmp_path / "lean/model.torchscript").exists()
    assert zoo("export", "run=lean", f"out='{tmp_path}/full'") == 0
    remade = torchscript_graph(tmp_path / "full/model.torchscript")
    np.testing.assert_allclose(remade(NOISE), load(bundle).graph(NOISE), atol=1e-4)
    before, after = (read_json(folder / "bundle.json") for folder in (bundle, tmp_path / "full"))
    assert after["name"] == "lean"
    assert all(after[key] == before[key] for key in ("metrics", "thresholds", "data", "recipe"))


@pytest.mark.parametrize("target", ["pathlib.Path.touch", "zoo.models.network.Path", "${oc.env:HOME}"])
def test_a_recipe_runs_nothing_but_the_zoos_classes(bundle, tmp_path, capsys, target):
    copy = shutil.copytree(bundle, tmp_path / "copy")
    recipe = read_json(copy / "bundle.json")["recipe"]
    recipe["model"]["encoder"] = {"_target_": target}
    edit_manifest(copy, recipe=recipe)
    assert load(copy).spec == load(bundle).spec
    assert "will not be run" in refusal(capsys, "export", f"run='{copy}'", f"out='{tmp_path}/new'")


def test_a_recipe_that_rebuilds_another_network_is_noticed(bundle, tmp_path, capsys):
    copy = shutil.copytree(bundle, tmp_path / "copy")
    recipe = read_json(copy / "bundle.json")["recipe"]
    recipe["model"]["frontend"]["range_db"] = 20
    edit_manifest(copy, recipe=recipe)
    assert "differs from the model" in refusal(capsys, "export", f"run='{copy}'", f"out='{tmp_path}/new'")


def test_an_export_never_replaces_other_files(run, bundle, tmp_path, capsys):
    copy = shutil.copytree(bundle, tmp_path / "copy")
    (copy / "notes.txt").write_text("mine")
    assert "holds notes.txt" in refusal(capsys, "export", f"run='{run}'", f"out='{copy}'")
    assert "no part of a bundle" in refusal(capsys, "export", f"run='{run}'", f"out='{run}'")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("quantize=int4", "Use int8"),
        ("quantize=int8", "Add data.root="),
        ("max_loss=-1", "not a share"),
        ("formats=[pt2,coreml]", "Choose from pt2, litert"),
        ("onnx_exporter=dynamo", "tracer or program"),
        ("out=null", "out="),
    ],
)
def test_mistakes_get_one_message(bundle, tmp_path, capsys, setting, message):
    assert message in refusal(capsys, "export", f"run='{bundle}'", f"out='{tmp_path}'", setting)


def test_int8_keeps_the_front_end_in_float_and_states_its_own_scores(run, bundle, tmp_path, capsys):
    assert (
        zoo(
            "export",
            f"run='{run}'",
            f"out='{tmp_path}'",
            "quantize=int8",
            "max_loss=inf",
            "torchscript=false",
        )
        == 0
    )
    printed = capsys.readouterr().out
    assert all(heading in printed for heading in ("size kB", "latency ms", "validation exhale/f1"))
    graph = onnx.load(tmp_path / "model.onnx").graph
    dequantized = {node.output[0] for node in graph.node if node.op_type == "DequantizeLinear"}
    layers = {
        node.name: node.input[1] in dequantized for node in graph.node if node.op_type in ("Conv", "MatMul")
    }
    assert {name.split("/")[1]: is_int8 for name, is_int8 in layers.items()} == {
        "frontend": False,
        "encoder": True,
        "head": False,
    }
    assert (tmp_path / "model.onnx").stat().st_size < (bundle / "model.onnx").stat().st_size

    model, trained = load(tmp_path), TrainedRun.open(run)
    assert 0 < np.abs(model.graph(NOISE) - load(bundle).graph(NOISE)).max() < 0.1
    data = trained.own_data()
    scores = trained.task.assess(model.spec, model.graph, data, data.split.test).metrics | {
        "seen_subjects": 0
    }
    stated = read_json(tmp_path / "bundle.json")["metrics"]
    assert "test/exhale/f1" in stated
    for key, value in stated.items():
        assert value == scores[key.removeprefix("test/")]


def round_weights_to_nothing(path, inputs):
    model = onnx.load(path)
    head = next(node for node in model.graph.node if node.name == "/head/MatMul")
    for tensor in model.graph.initializer:
        if tensor.name in head.input:
            tensor.raw_data = bytes(len(tensor.raw_data))
    onnx.save(model, path)


def test_int8_that_loses_too_much_is_refused(run, tmp_path, monkeypatch, capsys):
    assert read_json(run / "metrics.json")["val/exhale/f1"] > 0
    monkeypatch.setattr(quantize, "write_int8", round_weights_to_nothing)
    message = refusal(
        capsys, "export", f"run='{run}'", f"out='{tmp_path}/new'", "quantize=int8", "torchscript=false"
    )
    assert "loses more than max_loss=0.03" in message
    assert not list(tmp_path.iterdir())


def test_the_causal_tcn_is_causal_and_within_its_delay():
    with initialize_config_module("zoo.conf", version_base="1.3"):
        config = compose("train", ["experiment=breath_tcn_causal"])
    spec = Spec(
        "events", config.data.sample_rate, ["audio"], ["inhale", "exhale"], parameters={"periodic": True}
    )
    network = build_model(config, spec)
    graph, clip, hop = network.graph(), network.spec.parameters["clip"], network.spec.parameters["hop"]
    for sample_rate in (8000, 16_000, 22_050, 44_100, 48_000, 96_000):
        assert make_predictor(network.spec, graph).stream(sample_rate=sample_rate).delay_s <= 0.5
    # A device's short clip holds all that the network can see: more past and more future change nothing.
    audio = np.random.default_rng(0).normal(0, 0.1, (1, 3 * sum(clip.values()))).astype(np.float32)
    start, first, count = sum(clip.values()), clip["before"] // hop, clip["core"] // hop
    alone = graph(audio[:, start : 2 * start])[0, first : first + count]
    np.testing.assert_allclose(alone, graph(audio)[0, start // hop + first :][:count], atol=1e-5)


@pytest.mark.parametrize("experiment", ["lactate_lstm", "rate_tcn"])
def test_int8_serves_recurrent_layers_and_every_task(experiment, fast_run, tmp_path):
    options = ["quantize=int8", "max_loss=inf", "torchscript=false"]
    assert zoo("export", f"run='{fast_run(experiment)}'", f"out='{tmp_path}'", *options) == 0
    record = read_json(tmp_path / "bundle.json")["quantization"]
    assert record["int8"]["size_bytes"] < 0.8 * record["float"]["size_bytes"]
    assert record["int8"]["score"] == pytest.approx(record["float"]["score"], rel=0.1)
