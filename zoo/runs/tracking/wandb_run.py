"""A job's run in Weights & Biases. Nothing that goes wrong here reaches the training."""

import netrc
import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlparse

import pandas as pd
from lightning.pytorch.loggers import Logger, WandbLogger
from omegaconf import DictConfig, OmegaConf

from zoo.errors import warn
from zoo.report.page import Section
from zoo.runs.settings import flatten
from zoo.runs.single.folder import RunFolder
from zoo.runtime.prediction import Prediction

MAX_TABLE_ROWS = 10_000
MAX_NAME_LENGTH = 128  # of a group or a run
CONNECT_TIMEOUT_S = 30
UPLOAD_TIMEOUT_S = 600  # what is left stays in the run's folder, for `wandb sync`


class WandbRun:
    """Does nothing until it has started, or if it could not."""

    def __init__(self) -> None:
        self._run: Any = None
        self._failures: set[str] = set()

    @property
    def started(self) -> bool:
        return self._run is not None

    @property
    def loggers(self) -> list[Logger]:
        """This run, for a Trainer."""
        return [_GuardedLogger(self)] if self.started else []

    def start(self, config: DictConfig, folder: RunFolder, epochs: Sequence[Mapping[str, Any]]) -> None:
        """`epochs` are those from before a cut."""
        self._folder = folder.path
        os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
        # Artifacts wait here for their upload, so an offline run's folder holds all that it needs.
        os.environ["WANDB_DATA_DIR"] = str(folder.path / "wandb")
        with self._guarded("start"):
            if (mode := _mode()) == "online":
                with self._guarded("connect, so it logs offline"):
                    self._run = _init(config, folder, mode)
            if not self.started:
                self._run = _init(config, folder, "offline" if mode == "online" else mode)
            self._run.define_metric("epoch")
            for curves in ("train/*", "val/*", "lr"):
                self._run.define_metric(curves, step_metric="epoch")
            for row in () if self._run.resumed else epochs:
                self.log_epoch(row)

    def log_epoch(self, row: Mapping[str, Any]) -> None:
        if self.started:
            with self._guarded("log an epoch"):
                self._run.log({key: value for key, value in row.items() if key != "step" and pd.notna(value)})

    def log_metrics(self, metrics: Mapping[str, float]) -> None:
        if self.started:
            with self._guarded("log the metrics"):
                self._run.summary.update(dict(metrics))

    def log_report(self, predictions: Mapping[str, Prediction], sections: Sequence[Section]) -> None:
        if not self.started:
            return
        import wandb

        with self._guarded("log the predictions"):
            tables = {name: each.to_dataframe() for name, each in predictions.items()}
            rows = pd.concat(tables, names=["recording"]).reset_index("recording").head(MAX_TABLE_ROWS)
            self._run.log({"predictions": wandb.Table(dataframe=rows.reset_index(drop=True))})
        with self._guarded("log the figures"):
            images = {
                "figures/" + re.sub(r"\W+", "_", section.title.lower()): list(
                    map(wandb.Image, section.figures)
                )
                for section in sections
                if section.figures
            }
            self._run.log(images)

    def log_artifact(self, kind: str, make: Callable[[], Path]) -> None:
        """The file, or the folder of files, that `make` returns."""
        if self.started:
            with self._guarded(f"store the {kind}"):
                import wandb

                path, artifact = make(), wandb.Artifact(f"{kind}-{self._run.id}", kind)
                for file in sorted(path.iterdir()) if path.is_dir() else [path]:
                    artifact.add_file(str(file), skip_cache=True)
                self._run.log_artifact(artifact)

    def finish(self, failed: bool) -> None:
        if self.started:
            with self._guarded("finish"):
                self._run.finish(exit_code=int(failed))
            self._run = None

    @contextmanager
    def _guarded(self, action: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if action not in self._failures:
                message = f"W&B could not {action} ({error}). The run goes on in {self._folder}."
                warn(message)
            self._failures.add(action)


class _GuardedLogger(WandbLogger):
    """Lightning's logger on a run that has started, and whose failures are warnings."""

    def __init__(self, run: WandbRun) -> None:
        super().__init__(experiment=run._run, save_dir=run._folder)
        self._owner = run

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)  # W&B's own pickling attaches another process to the run

    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        with self._owner._guarded("log an epoch"):
            super().log_metrics(metrics, step)

    def log_hyperparams(self, params: Any) -> None:
        """The run began with them, flat."""


def _init(config: DictConfig, folder: RunFolder, mode: Any) -> Any:
    import wandb

    record, online = folder.record(), mode == "online"
    settings = {key: value for key, value in flatten(config).items() if not key.endswith("_partial_")}
    cut_attempts = list(folder.path.glob("wandb/offline-run-*"))
    run = wandb.init(
        project=config.logger.project,
        entity=config.logger.get("entity"),
        tags=_tags(config.logger.get("tags")),
        id=record["id"],
        name=_shortened(folder.path.name),
        group=record["grid"] and _shortened(record["grid"]),
        job_type="train",
        dir=folder.path,
        mode=mode,
        resume="allow" if online else None,
        reinit="create_new",  # apart from any run of the caller's, or one that failed to finish
        config=record["choices"] | settings,
        allow_val_change=True,
        settings=wandb.Settings(
            silent=True,
            console="off",
            init_timeout=CONNECT_TIMEOUT_S,
            finish_timeout=UPLOAD_TIMEOUT_S,
            x_disable_stats=not online,  # the system monitor can ask a cloud's metadata service
        ),
    )
    for attempt in cut_attempts:  # offline runs cannot be resumed, so the new one repeats their epochs
        if attempt != Path(run.dir).parent:
            shutil.rmtree(attempt, ignore_errors=True)
    return run


def _tags(tags: Any) -> list[str]:
    return [str(tag) for tag in (tags if OmegaConf.is_list(tags) else [tags]) if tag is not None]


def _shortened(name: str) -> str:
    """Long names are told apart by their ends, where a folder has its hash."""
    half = MAX_NAME_LENGTH // 2
    return name if len(name) <= MAX_NAME_LENGTH else f"{name[: half - 1]}~{name[-half:]}"


def _mode() -> str:
    """The user's choice, or else online for those who are logged in. It never asks for a key."""
    import wandb

    if chosen := os.environ.get("WANDB_MODE"):
        return chosen
    settings = wandb.setup().settings
    if settings.mode != "online" or settings.api_key or settings.identity_token_file:
        return settings.mode
    given = os.environ.get("NETRC")
    for path in [Path(given).expanduser()] if given else [Path.home() / ".netrc", Path.home() / "_netrc"]:
        with suppress(OSError, netrc.NetrcParseError):  # the second name is the one on Windows
            if urlparse(settings.base_url).netloc in netrc.netrc(path).hosts:
                return "online"
    return "offline"
