"""From a finished run to a bundle. A bundle appears whole and checked, or not at all."""

import shutil
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from omegaconf import DictConfig

from zoo import __version__
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.export.card import CARD_FILE, model_card
from zoo.export.false_alarms import with_false_alarm_rate
from zoo.export.graphs import add_metadata, torchscript_graph, write_onnx, write_torchscript
from zoo.export.inputs import real_inputs, spread
from zoo.export.parity import Comparison, probes
from zoo.export.pipeline.build import build_pipeline, has_pipeline, is_standard
from zoo.export.pipeline.check import check_pipeline
from zoo.export.requirements import requirements_of
from zoo.export.source import Source, is_checkpoint, open_source
from zoo.export.steps import check_step, write_step
from zoo.io.files import file_digest, replacing, write_json, write_text
from zoo.models.events.live import LiveDetector
from zoo.models.weights import save_weights
from zoo.plugins.registry import package_of
from zoo.runs.single.folder import RunFolder
from zoo.runtime.bundle import (
    FORMAT_VERSION,
    MANIFEST,
    MODEL_FILES,
    ONNX_FILE,
    PIPELINE_FILE,
    STEP_FILE,
    TORCHSCRIPT_FILE,
    WEIGHTS_FILE,
    OnnxGraph,
    digest_of,
    graph_in,
    load_bundle,
)

REQUIREMENTS_FILE = "requirements.txt"
PARITY_RECORDINGS = 3


def export(options: DictConfig) -> Path:
    _check_values(options)
    source = open_source(options)
    out = _destination(options)
    if options.get("false_per_hour") is not None or options.get("background"):
        source = with_false_alarm_rate(source, options.false_per_hour, options.background)
    about: dict[str, Any] = source.about | {
        key: str(options[key]) for key in ("name", "limits") if options[key]
    }
    if options.cross_validation:
        from zoo.export.folds import pool_folds

        grid = Path(str(options.cross_validation)).expanduser()
        about["cross_validation"] = pool_folds(grid, about["recipe"], about["data"]["simulated"])
    if options.quantize and not source.network:
        raise UserError(f"{about['name']} is no network, so it has nothing to quantize. Leave out quantize.")
    if options.quantize and isinstance(source.network, LiveDetector):
        raise UserError(f"A live model runs {STEP_FILE}, which has no int8 form. Leave out quantize.")
    if options.quantize and not source.data:
        raise UserError(
            "int8 is calibrated and scored on labelled data, which no bundle holds. Add data.root=."
        )

    with replacing(out) as draft:
        draft.mkdir()
        about |= _write_graphs(source, draft, options.torchscript) if source.graph else {"parity": {}}
        about["pipeline"] = _write_pipeline(source, draft)
        if options.quantize:
            from zoo.export.quantize import quantize

            about |= quantize(source, draft / ONNX_FILE, options.max_loss)
            if pipeline := _write_pipeline(source, draft):  # or else the one in floating point stays
                about["pipeline"] = pipeline | {"int8": True}
        for path in draft.glob("*.onnx"):
            add_metadata(path, source.spec, name=about["name"], licence=about["licence"])
        _write_papers(
            draft, {"format_version": FORMAT_VERSION, "vitalzoo": __version__} | asdict(source.spec) | about
        )
    return out


def _check_values(options: DictConfig) -> None:
    if options.quantize not in (None, "int8"):
        raise UserError(f"quantize={options.quantize} does not exist. Use int8, or leave it out.")
    if not isinstance(options.max_loss, int | float) or not options.max_loss >= 0:
        raise UserError(f"max_loss={options.max_loss} is not a share. Give 0 or more: 0.03 means 3 %.")
    if not isinstance(options.torchscript, bool):
        raise UserError(f"torchscript={options.torchscript} is neither true nor false.")


def _destination(options: DictConfig) -> Path:
    run = RunFolder(Path(str(options.run)).expanduser())
    usual = run.path.with_name(f"{run.path.stem}-bundle") if is_checkpoint(run.path) else run.path / "bundle"
    if not options.out and not run.started and not is_checkpoint(run.path):
        raise UserError(f"{options.run} is a bundle already. Say where the new one goes with out=.")
    out = (Path(str(options.out)).expanduser() if options.out else usual).resolve()
    if out.is_file():
        raise UserError(f"out={out} is a file. Choose a new folder.")
    ours = (
        (MANIFEST, CARD_FILE, REQUIREMENTS_FILE, ".DS_Store", *MODEL_FILES)
        if (out / MANIFEST).exists()
        else ()
    )
    if out.exists() and (others := sorted(path.name for path in out.iterdir() if path.name not in ours)):
        raise UserError(f"out={out} holds {others[0]}, which is no part of a bundle. Choose a new folder.")
    return out


def _write_graphs(source: Source, folder: Path, torchscript: bool) -> dict[str, Any]:
    """Write each format, check it against the model, and return the manifest's entries."""
    assert source.graph
    recordings = _parity_recordings(source)
    real = real_inputs(source, source.graph, recordings) if recordings else []
    shape = source.bundle.manifest["input_shape"] if source.bundle else list(real[0].shape)
    batches = probes(real, shape, bool(source.network and source.network.free_length))
    graphs: dict[str, Any] = {}
    if source.network:
        example = np.random.default_rng(1).normal(0, 0.1, (1, *shape)).astype(np.float32)
        save_weights(source.network, folder / WEIGHTS_FILE)
        write_onnx(source.network, example, folder / ONNX_FILE)
        if isinstance(source.network, LiveDetector):
            write_step(source.network, folder / STEP_FILE)
            check_step(folder / STEP_FILE, source.spec, source.graph, batches["longer input"][0])
        if torchscript:
            write_torchscript(source.network, example, source.spec, folder / TORCHSCRIPT_FILE)
            graphs[TORCHSCRIPT_FILE] = torchscript_graph(folder / TORCHSCRIPT_FILE)
    else:
        assert isinstance(source.graph, OnnxGraph)
        shutil.copyfile(source.graph.path, folder / ONNX_FILE)
    if source.bundle and "quantization" not in source.bundle.manifest:  # were the weights rebuilt rightly?
        original = source.bundle.folder / ONNX_FILE
        Comparison(str(original), OnnxGraph(original), source.graph).check_outputs(batches)

    parity = {}
    for name, graph in ({ONNX_FILE: OnnxGraph(folder / ONNX_FILE)} | graphs).items():
        comparison = Comparison(name, graph, source.graph)
        comparison.check_outputs(batches)
        for recording in recordings:
            assert source.task
            decode = partial(source.task.predict, source.spec, data=source.data, recording=recording)
            comparison.check_decoded(recording.name, decode)
        parity[name] = {
            "difference": comparison.worst,
            "recordings": len(recordings),
            "ties": comparison.ties,
        }
    return {"input_shape": shape, "parity": parity}


def _write_pipeline(source: Source, folder: Path) -> dict[str, Any] | None:
    """Wrap the folder's model.onnx, check the result, and return the manifest's entry."""
    if not (source.network and has_pipeline(source.spec)):
        return None
    if not is_standard(network := onnx.load(folder / ONNX_FILE)):
        return None
    onnx.save(build_pipeline(source.spec, network), path := folder / PIPELINE_FILE)
    entry = check_pipeline(path, source.spec, graph_in(folder), source.data, _parity_recordings(source))
    return entry | {"int8": False}


def _parity_recordings(source: Source) -> list[Recording]:
    return spread(source.data.split.val, PARITY_RECORDINGS) if source.data else []


def _write_papers(folder: Path, manifest: dict[str, Any]) -> None:
    manifest["package"] = package_of(manifest["task"])
    manifest["checksums"] = {
        name: file_digest(folder / name) for name in MODEL_FILES if (folder / name).exists()
    }
    manifest["checksums"][MANIFEST] = digest_of(manifest)
    write_json(folder / MANIFEST, manifest)
    write_text(folder / CARD_FILE, model_card(manifest))
    write_text(folder / REQUIREMENTS_FILE, requirements_of(load_bundle(folder)))
