"""Scoring a finished run, with its thresholds frozen."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from omegaconf import DictConfig, OmegaConf

from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.errors import UserError
from zoo.io.files import file_digest
from zoo.runs.build import build
from zoo.runs.single.folder import RunFolder, write_metrics
from zoo.runs.single.results import Outcome, data_notes, split_notes, write_results
from zoo.runs.single.robustness import assess_degraded, degradations
from zoo.runs.single.trained import TrainedRun
from zoo.tasks.base import prefixed


def evaluate(options: DictConfig) -> Outcome:
    run = TrainedRun.open(options.run)
    worse_copies = degradations(run, options)
    recordings: Sequence[Recording]
    if options.data.root is None:
        data = run.own_data()
        recordings, notes, suffix = data.split.test or data.split.val, split_notes(data), ""
        part, scored = (
            ("test", "its test recordings") if data.split.test else ("val", "its validation recordings")
        )
    else:
        data = other_data(run, options.data)
        recordings = data.recordings()
        notes, suffix = _check_unseen(run, recordings), f"-{data.root.resolve().name}"
        part, scored = "test", str(data.root)
    out = Path(str(options.out)).expanduser() if options.out else run.folder.path / f"evaluation{suffix}"
    if RunFolder(out).started:
        raise UserError(f"out={out} is a run folder, whose results would be replaced. Choose another.")

    assessment = run.task.assess(run.spec, run.model.graph(), data, recordings)
    title, notes = f"{run.config.name} on {scored}", data_notes(data) + notes
    metrics, summary, sections = assessment.metrics, assessment.summary, []
    if worse_copies:
        degraded_metrics, table, section = assess_degraded(run, data, recordings, worse_copies)
        metrics, sections = metrics | degraded_metrics, [section]
        summary = pd.concat([summary.assign(audio="as recorded"), table])[table.columns]
    write_results(out, title, notes, assessment, sections)
    return Outcome(out, write_metrics(out, prefixed(part, metrics)), title, summary, notes)


def other_data(run: TrainedRun, changes: DictConfig) -> ZooData:
    """Another folder, read with the run's data settings."""
    config = OmegaConf.merge(run.config, {"data": OmegaConf.to_container(changes, resolve=True)})
    assert isinstance(config, DictConfig)
    return build(config, "data")


def _check_unseen(run: TrainedRun, recordings: Sequence[Recording]) -> list[str]:
    """Refuse files that the run learned from. Equal subject names may be chance, and get a note."""
    seen = [run.folder.split()[part] for part in ("train", "val")]
    digests = run.digests_learned_from()
    if known := [recording for recording in recordings if file_digest(recording.path) in digests]:
        raise UserError(
            f"{run.folder.path} learned from {len(known)} of these recordings, such as {known[0].path}. "
            "Remove them, or leave out data.root to score the run's own test subjects."
        )
    names = {subject for part in seen for subject in part["subjects"]} & {r.subject for r in recordings}
    if not names:
        return []
    return [
        f"The run learned from subjects named {', '.join(sorted(names))}. If they are these, scores flatter."
    ]
