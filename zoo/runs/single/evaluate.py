"""Scoring a run or a bundle, with its thresholds frozen."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from omegaconf import DictConfig, OmegaConf

from zoo.data.cache import content_key
from zoo.data.lineage import Exposure
from zoo.data.module import ZooData
from zoo.data.recordings import Recording, folders_of
from zoo.errors import UserError
from zoo.io.files import file_digest, write_json
from zoo.io.names import plain
from zoo.remote.resolve import is_remote
from zoo.runs.build import build
from zoo.runs.grid.reading import DATA_KEY, EVALUATION_FILE
from zoo.runs.settings import flatten, folder_name, resolved
from zoo.runs.single.folder import RunFolder, write_metrics
from zoo.runs.single.results import Outcome, data_notes, split_notes, write_results
from zoo.runs.single.robustness import assess_degraded, degradations
from zoo.runs.single.scored import ScoredModel
from zoo.runs.single.trained import TrainedRun
from zoo.tasks.base import prefixed


def evaluate(options: DictConfig) -> Outcome:
    model = ScoredModel.open(str(options.run))
    run, worse_copies = model.run, degradations(model, options)
    recordings: Sequence[Recording]
    exposure: Exposure | None
    if options.data.root is not None:
        data = other_data(model, options.data)
        recordings, part, scored = data.recordings(), "test", str(data.root)
        suffix = "".join(f"-{folder.resolve().name}" for folder in folders_of(data.root))
        exposure = model.lineage.exposure(model.name, recordings)
        notes = _check_unseen(run, recordings) if run else []
        if unscored := data.unscored():
            notes.append(
                f"Left out: {len(unscored)} recordings without checked times, such as {unscored[0].name}."
            )
    elif changed := sorted(set(map(str, options.data)) - {"root"}):
        raise UserError(
            f"data.{changed[0]} says how another folder is read. Give data.root= too, or leave it out."
        )
    elif run:
        data = run.own_data()
        recordings, notes, suffix = data.held_out(), split_notes(data), ""
        part, scored = (
            ("test", "its test recordings") if data.split.test else ("val", "its validation recordings")
        )
        exposure = model.lineage.exposure_of_test(data.split) if data.split.test else None
    else:
        raise UserError(
            f"{options.run} is a bundle, which holds no recordings. Give labelled ones as data.root=."
        )
    if options.out:
        out = Path(str(options.out)).expanduser()
    elif run and not is_remote(options.run):
        out = run.folder.path / f"evaluation{suffix}"
    else:
        out = Path("runs", folder_name({}, f"evaluation-{model.name}{suffix}")).absolute()
    if RunFolder(out).started:
        raise UserError(f"out={out} is a run folder, whose results would be replaced. Choose another.")

    if exposure:
        exposure.warn()
        notes += exposure.notes
    assessment = model.task.assess(model.spec, model.graph, data, recordings)
    title, notes = f"{model.name} on {scored}", data_notes(data) + notes
    metrics = assessment.metrics | (exposure.metrics if exposure else {})
    summary, sections = assessment.summary, []
    if worse_copies:
        degraded_metrics, table, section = assess_degraded(model, data, recordings, worse_copies)
        metrics, sections = metrics | degraded_metrics, [section]
        summary = pd.concat([summary.assign(**{table.columns[0]: "as recorded"}), table])[table.columns]
    write_results(out, title, notes, assessment, sections)
    write_json(out / EVALUATION_FILE, _record(model, options, data, recordings, out))
    return Outcome(out, write_metrics(out, prefixed(part, metrics)), title, summary, notes)


def _record(
    model: ScoredModel, options: DictConfig, data: ZooData, recordings: Sequence[Recording], out: Path
) -> dict[str, Any]:
    """What `zoo compare` must know. The run is named from `out`, so that the two can move together."""
    run = model.run.folder.path.resolve() if model.run else None
    given = Path(str(options.run)).expanduser()
    changes = resolved(DictConfig({"data": OmegaConf.to_container(options.data, resolve=True)})).data
    return {
        "model": str(given.resolve() if given.exists() else options.run),
        "run": run
        and (os.path.relpath(run, out.resolve()) if run.drive == out.resolve().drive else str(run)),
        "objective": model.task.objective,
        "data": flatten(changes) if changes.root is not None else {},
        DATA_KEY: content_key([recording.files for recording in recordings]),
        "simulated": data.simulated,
    }


def other_data(run: TrainedRun | ScoredModel, changes: DictConfig) -> ZooData:
    """Another folder, read with the run's data settings."""
    config = OmegaConf.merge(run.config, {"data": OmegaConf.to_container(changes, resolve=True)})
    assert isinstance(config, DictConfig)
    if "same_subjects" in config.data and "same_subjects" not in changes:  # it spoke of other folders
        config.data.same_subjects = False
    if config.data.get("teacher"):  # with one, a recording that lacks its labels would be passed over
        config.data.teacher = None
    data = build(config, "data")
    data.read_for(run.spec)
    return data


def _check_unseen(run: TrainedRun, recordings: Sequence[Recording]) -> list[str]:
    """Refuse files that the run learned from. Equal subject names may be chance, and get a note."""
    seen = [run.folder.split()[part] for part in ("train", "val")]
    digests = run.digests_learned_from()
    if known := [recording for recording in recordings if file_digest(recording.path) in digests]:
        raise UserError(
            f"{run.folder.path} learned from {len(known)} of these recordings, such as {known[0].path}. "
            "Remove them, or leave out data.root to score the run's own test subjects."
        )
    learned = {plain(subject) for part in seen for subject in part["subjects"]}
    names = {recording.subject for recording in recordings if plain(recording.subject) in learned}
    if not names:
        return []
    return [
        f"The run learned from subjects named {', '.join(sorted(names))}. If they are these, scores flatter."
    ]
