"""From a finished run to a bundle."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
from omegaconf import DictConfig
from zoo.export.graphs import write_graphs
from zoo.export.parity import InputSpy, check_parity, probes

from zoo.errors import UserError
from zoo.io.files import replacing, write_json, write_text
from zoo.runs.trained import TrainedRun
from zoo.runtime.bundle import FORMAT_VERSION, MANIFEST

REQUIREMENTS = ("numpy", "onnxruntime", "pandas", "rich", "scipy", "soundfile", "soxr", "tqdm")


def export(options: DictConfig) -> Path:
    run = TrainedRun.open(options.run)
    out = Path(str(options.out)).expanduser() if options.out else run.folder.path / "bundle"
    if out.exists() and not (out / MANIFEST).exists() and (out.is_file() or any(out.iterdir())):
        raise UserError(f"out={out} holds something that is not a bundle. Choose a new folder.")
    with replacing(out) as draft:
        draft.mkdir()
        parity = {}
        if graph := run.model.graph():
            data, spy = run.own_data(), InputSpy(graph)
            run.task.predict(run.spec, spy, data, data.split.val[0])
            real = np.stack(spy.inputs)
            graphs = write_graphs(run.model, real[:1], draft)
            parity = check_parity(graph, graphs, probes(real, getattr(run.model, "free_length", False)))
        metrics = {key: value for key, value in run.folder.metrics().items() if key.startswith("test/")}
        about = {"name": run.config.name, "metrics": metrics, "parity": parity, "licence": run.model.licence}
        write_json(draft / MANIFEST, {"format_version": FORMAT_VERSION} | asdict(run.spec) | about)
        write_text(draft / "requirements.txt", "".join(f"{name}\n" for name in REQUIREMENTS))
    return out
