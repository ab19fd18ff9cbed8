"""`run=[a,b,c]`: one bundle from the folds or seeds of a recipe, and what it may claim of its scores."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import reduce
from statistics import fmean
from typing import Any

from omegaconf import DictConfig, OmegaConf

from zoo.data.lineage import Lineage
from zoo.errors import UserError
from zoo.export.folds import differences_between, pooled_scores
from zoo.export.source import Source, open_source, published
from zoo.io.files import file_digest
from zoo.models.ensemble import Ensemble
from zoo.runs.grid.study import Run
from zoo.runs.single.folder import RunFolder
from zoo.runtime.spec import Spec
from zoo.tasks.base import prefixed


def open_ensemble(options: DictConfig) -> Source:
    """Seeds share a split, so their ensemble is calibrated and tested as any model is.

    Between them, folds have learned from every subject. Nothing is left to calibrate or test their ensemble
    on, so it takes the mean of their thresholds, and claims only what they scored one by one.
    """
    runs = _runs_of(options)
    sources = [open_source(OmegaConf.merge(options, {"run": str(run.path)})) for run in runs]  # type: ignore[arg-type]
    _check_alike(runs, sources)
    first, members = sources[0], [source.network for source in sources if source.network]
    task, data = first.task, first.data
    assert task
    assert data
    network = Ensemble(Spec(**_mean([asdict(source.spec) for source in sources])), members)
    network.lineage = reduce(Lineage.joined, (source.lineage for source in sources))
    same_split = len({source.data.fingerprint() for source in sources if source.data}) == 1
    about = first.about | {
        "lineage": network.lineage.to_json(),
        "licence": _joined_licences(sources),
        "ensemble": {"tested": same_split, "specs": [asdict(source.spec) for source in sources]},
    }
    if same_split:
        network.spec = task.calibrate(network.spec, network.graph(), data).spec
        scores = task.assess(network.spec, network.graph(), data, data.held_out()).metrics
        scores |= network.lineage.exposure_of_test(data.split).metrics if data.split.test else {}
        defined = {key: float(value) for key, value in scores.items() if math.isfinite(value)}
        about["metrics"] = published(prefixed("test" if data.split.test else "val", defined))
    else:
        # Whatever scores this model from here on, such as int8, must find no test part.
        data.split = replace(data.split, train=[*data.split.train, *data.split.test], test=())
        about |= {"metrics": {}, "data": data.describe()}
        if all(any(key.startswith("test/") for key in run.metrics) for run in runs):
            about["cross_validation"] = pooled_scores(runs)
    return replace(first, spec=network.spec, graph=network.graph(), about=about, network=network)


def _runs_of(options: DictConfig) -> list[Run]:
    paths = [RunFolder.open(str(each)).path.resolve() for each in options.run]
    if len(paths) < 2 or len(set(paths)) < len(paths):
        raise UserError("An ensemble takes two or more different runs, as in 'run=[A,B,C]'.")
    if not options.out:
        raise UserError("An ensemble belongs to none of its runs. Say where it goes with out=.")
    return [Run.read(path) for path in paths]


def _check_alike(runs: Sequence[Run], sources: Sequence[Source]) -> None:
    first = sources[0]
    for run, source in zip(runs, sources, strict=True):
        if not source.network:
            raise UserError(f"{run.path} is no network, and only networks make an ensemble. Export one run.")
        unlike = differences_between(first.about["recipe"], source.about["recipe"])
        unlike += tuple(
            f"other {name}"
            for name in ("classes", "channels", "sample_rate")
            if getattr(source.spec, name) != getattr(first.spec, name)
        )
        if first.data and source.data and _files_of(first) != _files_of(source):
            unlike += ("other data",)
        if unlike:
            raise UserError(
                f"An ensemble takes the folds or seeds of one recipe, but {run.path} has {unlike[0]}."
            )


def _files_of(source: Source) -> set[str]:
    assert source.data
    return {file_digest(recording.path) for recording in source.data.recordings()}


def _joined_licences(sources: Sequence[Source]) -> str | None:
    terms = (term for source in sources for term in (source.about.get("licence") or "").split(" AND "))
    return " AND ".join(dict.fromkeys(filter(None, terms))) or None


def _mean(values: Sequence[Any]) -> Any:
    """Of specs: the mean of each float. What cannot be averaged, such as a size, is the first's."""
    first = values[0]
    if all(value == first for value in values):
        return first
    if all(isinstance(value, float) for value in values):
        return fmean(values)
    if all(isinstance(value, dict) and value.keys() == first.keys() for value in values):
        return {key: _mean([value[key] for value in values]) for key in first}
    if all(isinstance(value, list) and len(value) == len(first) for value in values):
        return [_mean(items) for items in zip(*values, strict=True)]
    return first
