"""pipeline.onnx as `zoo export` writes it, around real networks."""

import shutil
from dataclasses import replace

import numpy as np
import onnx
import pytest

from tests.bundles import SMALL_TCN, edit_manifest, exported
from tests.support import ROOT, read_json, refusal, zoo
from zoo import load, pretrained
from zoo.errors import DataWarning
from zoo.export.parity import same_rows
from zoo.export.pipeline.build import build_pipeline
from zoo.export.pipeline.check import Pipeline, check_pipeline, predicted
from zoo.io.audio.files import read_audio
from zoo.runtime.bundle import Bundle, graph_in
from zoo.runtime.events.timeline.frames import FrameStitcher

FORMAT_1 = ROOT / "tests/compatibility/format_1"


def graphs_in(graph):
    inner = [attribute.g for node in graph.node for attribute in node.attribute if attribute.HasField("g")]
    return [graph, *(each for body in inner for each in graphs_in(body))]


def domains(graph):
    return {node.domain for each in graphs_in(graph) for node in each.node}


def assert_as_predicted(bundle, recording):
    model, actual = load(bundle), Pipeline(bundle / "pipeline.onnx")(recording)
    assert same_rows(actual, predicted(model.spec, recording, model.graph))
    return actual.to_dataframe()


def test_the_file_keeps_its_contract_and_stands_alone(fast_run):
    bundle = exported(fast_run(*SMALL_TCN))
    model, entry = (
        onnx.load_from_string((bundle / "pipeline.onnx").read_bytes()),
        read_json(bundle / "bundle.json")["pipeline"],
    )
    onnx.checker.check_model(model, full_check=True)
    assert domains(model.graph) == {""}
    graphs = graphs_in(onnx.shape_inference.infer_shapes(model).graph)
    names = [node.name for graph in graphs for node in graph.node]
    assert len(set(names) - {""}) == len(names)  # or ONNX Runtime 1.20 refuses the file
    types = {value.type.tensor_type.elem_type for graph in graphs for value in graph.value_info}
    assert onnx.TensorProto.FLOAT in types
    assert onnx.TensorProto.DOUBLE not in types  # which its WebGPU build lacks
    assert [
        onnx.helper.printable_value_info(each) for each in (*model.graph.input, model.graph.output[0])
    ] == [
        "%audio[FLOAT, samples]",
        "%events[FLOAT, events_rowsx4]",
    ]
    tables = load(bundle).predict(np.zeros(8000), 8000).tables
    assert entry["outputs"] == {"events": list(tables["events"]), "rates": list(tables["rate"])}
    assert entry["parity"]["recordings"] == 3
    assert entry["parity"]["rows"] > 10
    assert "0 for inhale, 1 for exhale." in (bundle / "MODEL_CARD.md").read_text()


def test_a_pipeline_that_decodes_otherwise_stops_the_export(fast_run, tmp_path, monkeypatch, capsys):
    whole = FrameStitcher.whole
    monkeypatch.setattr(FrameStitcher, "whole", lambda self, clips: whole(self, clips[:, 1:]))
    options = [f"run='{fast_run(*SMALL_TCN)}'", f"out='{tmp_path}/new'", "torchscript=false"]
    assert "pipeline.onnx decodes" in refusal(capsys, "export", *options)
    assert not list(tmp_path.iterdir())


def test_a_bundle_of_format_1_gets_a_pipeline_that_follows_its_edits(tmp_path):
    bundle = shutil.copytree(FORMAT_1 / "bundle", tmp_path / "bundle")
    audio = read_audio(FORMAT_1 / "data/p05/take.flac", load(bundle).spec.sample_rate) + 0.05
    again = ["export", f"run='{bundle}'", f"out='{bundle}'", "torchscript=false"]
    assert zoo(*again) == 0
    assert set(assert_as_predicted(bundle, audio).label) == {"inhale", "exhale"}

    edit_manifest(bundle, thresholds={"inhale": 2.0, "exhale": 0.0})
    with pytest.warns(DataWarning, match="pipeline.onnx keeps the old settings"):
        load(bundle)
    assert zoo(*again) == 0
    assert set(assert_as_predicted(bundle, audio).label) == {"exhale"}


@pytest.mark.parametrize(
    ("experiment", "int8"), [(SMALL_TCN, True), (("effort_bilstm",), False)], ids=["TCN", "LSTM"]
)
def test_int8_reaches_the_pipeline_where_standard_operators_allow(experiment, int8, fast_run, tmp_path):
    options = ["quantize=int8", "max_loss=inf", "torchscript=false"]
    assert zoo("export", f"run='{fast_run(*experiment)}'", f"out='{tmp_path}'", *options) == 0
    pipeline = tmp_path / "pipeline.onnx"
    assert domains(onnx.load(pipeline).graph) == {""}
    assert (b"DequantizeLinear" in pipeline.read_bytes()) == int8
    assert ("It stays in floating point" in (tmp_path / "MODEL_CARD.md").read_text()) != int8
    assert read_json(tmp_path / "bundle.json")["pipeline"]["parity"]["ties"] == 0


@pytest.mark.parametrize(
    "name", [name for name in pretrained.names() if Bundle.open(name).spec.task == "events"]
)
def test_a_shipped_pipeline_gives_the_rows_of_todays_runtime(name, real_data):
    spec = Bundle.open(name).spec
    takes = sorted((real_data / name.split("-")[0]).glob("*/*.flac"))[:6]
    audio = np.concatenate([read_audio(take, spec.sample_rate) for take in takes])
    assert len(assert_as_predicted(pretrained.ROOT / name, audio)) >= 5


def test_a_check_that_met_no_row_has_not_passed(tmp_path):
    bundle = shutil.copytree(FORMAT_1 / "bundle", tmp_path / "bundle")
    spec = replace(Bundle.open(bundle).spec, thresholds={"inhale": 2.0, "exhale": 2.0})
    onnx.save(build_pipeline(spec, onnx.load(bundle / "model.onnx")), path := bundle / "pipeline.onnx")
    with pytest.warns(DataWarning, match="pipeline.onnx is unchecked"):
        parity = check_pipeline(path, spec, graph_in(bundle), None, [])["parity"]
    assert (parity["rows"], parity["passed"]) == (0, False)
