"""From a finished run to a bundle. A bundle appears whole and checked, or not at all."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from omegaconf import DictConfig, OmegaConf

from zoo import __version__
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.export.card import CARD_FILE, model_card
from zoo.export.ensemble import open_ensemble
from zoo.export.false_alarms import with_false_alarm_rate
from zoo.export.formats.base import FixedFormat, Format
from zoo.export.formats.c import C_FOLDER, write_c_folder
from zoo.export.formats.choice import FORMATS, as_names, chosen_formats, or_left_out
from zoo.export.graphs import (
    add_metadata,
    onnx_shapes,
    torchscript_graph,
    write_onnx,
    write_onnx_of_program,
    write_torchscript,
)
from zoo.export.inputs import real_inputs, spread
from zoo.export.parity import Comparison, ParityChecks
from zoo.export.pipeline.build import build_pipeline, has_pipeline, is_standard
from zoo.export.pipeline.check import check_pipeline
from zoo.export.program import FixedShape, Shapes, free_shapes, has_step
from zoo.export.requirements import requirements_of
from zoo.export.source import Source, is_checkpoint, open_source
from zoo.export.steps import check_step, write_step
from zoo.io.files import file_digest, read_json, replacing, write_json, write_text
from zoo.models.weights import save_weights
from zoo.plugins.registry import package_of
from zoo.progress import track
from zoo.remote.resolve import is_remote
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
    format_names = chosen_formats(options.formats)
    source = open_ensemble(options) if OmegaConf.is_list(options.run) else open_source(options)
    out = _destination(options)
    if options.get("false_per_hour") is not None or options.get("background"):
        source = with_false_alarm_rate(source, options.false_per_hour, options.background)
    about: dict[str, Any] = source.about | {
        key: str(options[key]) for key in ("name", "limits") if options[key]
    }
    if experiments := as_names(options.experiments) or (
        source.bundle and source.bundle.manifest.get("experiments")
    ):
        about["experiments"] = experiments
    if options.cross_validation:
        from zoo.export.folds import pool_folds

        grid = Path(str(options.cross_validation)).expanduser()
        about["cross_validation"] = pool_folds(grid, about["recipe"], about["data"]["simulated"])
    if options.quantize and not source.network:
        raise UserError(f"{about['name']} is no network, so it has nothing to quantize. Leave out quantize.")
    if options.quantize and not source.data:
        raise UserError(
            "int8 is calibrated and scored on labelled data, which no bundle holds. Add data.root=."
        )

    with replacing(out) as draft:
        draft.mkdir()
        checks, left_out = _parity_checks(source), dict[str, str]()
        if source.graph:
            about["input_shape"] = checks.input_shape
            _write_graphs(source, draft, options, checks)
        about["pipeline"] = _write_pipeline(source, draft)
        formats = _write_formats(source, draft, [n for n in format_names if n in FORMATS], checks, left_out)
        about |= _write_c(source, draft, checks, left_out) if "c" in format_names else {}
        about |= {"parity": checks.results, "formats_left_out": left_out}
        about["shapes"] = _shapes(source, draft, formats, checks.input_shape)
        if options.quantize:
            about |= _write_int8(source, draft, formats, options.max_loss)
        for path in draft.glob("*.onnx"):
            add_metadata(path, source.spec, **{key: about[key] for key in ("name", "licence") if about[key]})
        version = FORMAT_VERSION if (draft / STEP_FILE).exists() else 2  # the oldest whose readers can run it
        _write_manifest_and_card(
            draft, {"format_version": version, "vitalzoo": __version__} | asdict(source.spec) | about
        )
    return out


def _check_values(options: DictConfig) -> None:
    if options.quantize not in (None, "int8"):
        raise UserError(f"quantize={options.quantize} does not exist. Use int8, or leave it out.")
    if not isinstance(options.max_loss, int | float) or not options.max_loss >= 0:
        raise UserError(f"max_loss={options.max_loss} is not a share. Give 0 or more: 0.03 means 3 %.")
    if not isinstance(options.torchscript, bool):
        raise UserError(f"torchscript={options.torchscript} is neither true nor false.")
    if options.onnx_exporter not in ("tracer", "program"):
        raise UserError(f"onnx_exporter={options.onnx_exporter} does not exist. Choose tracer or program.")
    if options.onnx_exporter == "program" and not find_spec("onnxscript"):
        raise UserError("onnx_exporter=program needs an extra. In a checkout, run: pip install '.[pt2]'")


def _destination(options: DictConfig) -> Path:
    if not options.out and is_remote(options.run):
        raise UserError(f"{options.run} is no folder to write into. Say where the bundle goes with out=.")
    run = RunFolder(Path(str(options.run)).expanduser())
    usual = run.path.with_name(f"{run.path.stem}-bundle") if is_checkpoint(run.path) else run.path / "bundle"
    if not options.out and not run.started and not is_checkpoint(run.path):
        raise UserError(f"{options.run} is a bundle already. Say where the new one goes with out=.")
    out = (Path(str(options.out)).expanduser() if options.out else usual).resolve()
    if out.is_file():
        raise UserError(f"out={out} is a file. Choose a new folder.")
    ours = set()
    if (out / MANIFEST).exists():
        ours = {MANIFEST, CARD_FILE, REQUIREMENTS_FILE, ".DS_Store", *MODEL_FILES}
        with suppress(UserError, LookupError, TypeError):  # a damaged bundle may be replaced too
            ours |= {*read_json(out / MANIFEST)["checksums"]}
    if out.exists() and (others := [name for name in _contents(out) if name not in ours]):
        raise UserError(f"out={out} holds {others[0]}, which is no part of a bundle. Choose a new folder.")
    return out


def _contents(folder: Path) -> list[str]:
    """The names in a bundle's folder, with the files of c/ in place of that folder."""
    inner = [*(folder / C_FOLDER).glob("*")]
    paths = [*(path for path in folder.iterdir() if not (inner and path.name == C_FOLDER)), *inner]
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def _parity_recordings(source: Source) -> list[Recording]:
    return spread(source.data.split.val, PARITY_RECORDINGS) if source.data else []


def _parity_checks(source: Source) -> ParityChecks:
    task, recordings = source.task, _parity_recordings(source)
    real = real_inputs(source, source.graph, recordings) if source.graph and recordings else []
    shape = (
        source.bundle.manifest.get("input_shape", []) if source.bundle else [*real[0].shape] if real else []
    )
    decoders = {
        each.name: partial(task.predict, source.spec, data=source.data, recording=each)
        for each in recordings
        if task
    }
    return ParityChecks(source.graph, shape, real, decoders)


def _write_graphs(source: Source, folder: Path, options: DictConfig, checks: ParityChecks) -> None:
    """ONNX, TorchScript and the weights."""
    assert source.graph
    if source.bundle and "quantization" not in source.bundle.manifest:  # were the weights rebuilt rightly?
        original = source.bundle.folder / ONNX_FILE
        Comparison(str(original), OnnxGraph(original), source.graph).check_outputs(checks.batches())
    if not (network := source.network):
        assert isinstance(source.graph, OnnxGraph)
        shutil.copyfile(source.graph.path, folder / ONNX_FILE)
        checks.check(ONNX_FILE, OnnxGraph(folder / ONNX_FILE))
        return
    example = np.random.default_rng(1).normal(0, 0.1, (1, *checks.input_shape)).astype(np.float32)
    save_weights(network, folder / WEIGHTS_FILE)
    (write_onnx if options.onnx_exporter == "tracer" else write_onnx_of_program)(
        network, example, folder / ONNX_FILE
    )
    checks.check(ONNX_FILE, OnnxGraph(folder / ONNX_FILE), network.free_length)
    if has_step(network):
        write_step(network, folder / STEP_FILE)
        check_step(folder / STEP_FILE, source.spec, source.graph, checks.batches(True)["longer input"][0])
    if options.torchscript:
        write_torchscript(network, example, source.spec, folder / TORCHSCRIPT_FILE)
        checks.check(TORCHSCRIPT_FILE, torchscript_graph(folder / TORCHSCRIPT_FILE), network.free_length)


def _write_formats(
    source: Source, folder: Path, names: Sequence[str], checks: ParityChecks, left_out: dict[str, str]
) -> list[Format]:
    """Those that the model can take. For each other one, `left_out` gets the reason."""
    written = []
    for name in track(names, "Converting"):
        with or_left_out(name, left_out):
            if not source.network:
                raise UserError("It needs a torch network.")
            converted = FORMATS[name](source.network, checks.input_shape, folder)
            converted.write()
            graph = converted.graph()
        if name in left_out:
            (folder / FORMATS[name].file).unlink(missing_ok=True)
        else:
            checks.check(converted.file, graph, converted.free_length)
            written.append(converted)
    return written


def _write_c(source: Source, folder: Path, checks: ParityChecks, left_out: dict[str, str]) -> dict[str, Any]:
    with or_left_out("c", left_out):
        write_c_folder(source, checks.input_shape, folder)
    if "c" in left_out:
        return {}
    from zoo.export.c.check import check_c

    return {
        "c": check_c(
            folder / C_FOLDER, source.spec, graph_in(folder), source.data, _parity_recordings(source)
        )
    }


def _shapes(
    source: Source, folder: Path, formats: Sequence[Format], input_shape: Sequence[int]
) -> dict[str, Shapes]:
    """Of each file's inputs and outputs. An axis of channels is in the order of the spec's."""
    shapes = {path.name: onnx_shapes(path) for path in sorted(folder.glob("*.onnx"))}
    if source.network:  # the tracer forgets the sizes of some axes
        free = free_shapes(source.network, input_shape)
        shapes |= {name: free for name in (ONNX_FILE, TORCHSCRIPT_FILE) if (folder / name).exists()}
    if STEP_FILE in shapes:
        assert source.network
        shapes[STEP_FILE] = FixedShape(source.network, input_shape).shapes()
    return shapes | {each.file: each.shapes() for each in formats}


def _write_pipeline(source: Source, folder: Path) -> dict[str, Any] | None:
    """Wrap the folder's model.onnx, check the result, and return the manifest's entry."""
    if not (source.graph and has_pipeline(source.spec)):
        return None
    if not is_standard(network := onnx.load(folder / ONNX_FILE)):
        return None
    onnx.save(build_pipeline(source.spec, network), path := folder / PIPELINE_FILE)
    entry = check_pipeline(path, source.spec, graph_in(folder), source.data, _parity_recordings(source))
    return entry | {"int8": False}


def _write_int8(source: Source, folder: Path, formats: Sequence[Format], max_loss: float) -> dict[str, Any]:
    """In place of the ONNX file that `zoo predict` runs, and of the files for small runtimes."""
    from zoo.export.quantize import quantize

    file = STEP_FILE if (folder / STEP_FILE).exists() else ONNX_FILE
    entries = quantize(
        source, folder / file, max_loss, [each for each in formats if isinstance(each, FixedFormat)]
    )
    if file == ONNX_FILE and (pipeline := _write_pipeline(source, folder)):  # or else the float one stays
        entries["pipeline"] = pipeline | {"int8": True}
    return entries


def _write_manifest_and_card(folder: Path, manifest: dict[str, Any]) -> None:
    manifest["package"] = package_of(manifest["task"])
    names = [name for name in _contents(folder) if name in MODEL_FILES or name.startswith(f"{C_FOLDER}/")]
    manifest["checksums"] = {name: file_digest(folder / name) for name in names}
    manifest["checksums"][MANIFEST] = digest_of(manifest)
    write_json(folder / MANIFEST, manifest)
    write_text(folder / CARD_FILE, model_card(manifest))
    write_text(folder / REQUIREMENTS_FILE, requirements_of(load_bundle(folder)))
