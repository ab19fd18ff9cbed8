"""A job's run in Weights & Biases. Nothing that goes wrong here reaches the training."""

import os
import re
import shutil
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lightning.pytorch.loggers import Logger, WandbLogger
from omegaconf import DictConfig, OmegaConf

from zoo.data.module import ZooData
from zoo.data.recordings import Recording
from zoo.errors import UserError, warn
from zoo.io.audio.files import AUDIO_SUFFIXES
from zoo.remote.wandb_artifacts import SCHEME, is_logged_in
from zoo.report.page import Section
from zoo.runs.settings import wandb_sweep
from zoo.runs.single.folder import RunFolder
from zoo.runs.single.lineage import PARENT_KEYS
from zoo.runs.tracking import artifacts
from zoo.runs.tracking.predictions_table import CLIP_RATE, clip_of, predictions_table
from zoo.runs.tracking.wandb_config import to_wandb
from zoo.runtime.prediction import Prediction

# Keys of the summary: whether it holds the final scores, and the name of the run's artifact.
FINISHED_KEY, MODEL_KEY = "scored", "model"
MAX_TABLE_ROWS = 10_000
AUDIO_CLIPS = 100  # for logger.audio=true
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
        self._config, self._folder = config, folder.path
        os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
        # Artifacts wait here for their upload, so an offline run's folder holds all that it needs.
        os.environ["WANDB_DATA_DIR"] = str(folder.path / "wandb")
        with self._guarded("start"):
            if (mode := _mode()) == "online":
                with self._guarded("connect, so it logs offline"):
                    self._run = _init(config, folder, mode)
                if not self.started:
                    self._run = _init_after_failure(config, folder)
            else:
                self._run = _init(config, folder, mode)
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
                self._run.summary.update({**metrics, FINISHED_KEY: True})

    def log_inputs(self, data: ZooData) -> None:
        """Declare the data and the parents, which draws their edges in W&B's lineage graph."""
        if not self.started:
            return
        if self._config.logger.get("audio") and not any(map(_is_audio, data.held_out())):
            raise UserError("logger.audio needs recordings of sound, and this data has none. Leave it out.")
        with self._guarded("declare the data"):
            self._use(artifacts.data_artifact(data))
        for role, key in PARENT_KEYS.items():
            if model := OmegaConf.select(self._config, key):
                with self._guarded(f"declare the {role}"):
                    self._use(artifacts.parent_artifact(str(model), self._project))

    def log_report(
        self,
        predictions: Mapping[str, Prediction],
        sections: Sequence[Section],
        truth: Mapping[str, pd.DataFrame] | None = None,
        recordings: Sequence[Recording] = (),
    ) -> None:
        if not self.started:
            return
        import wandb

        with self._guarded("log the predictions"):
            rows = predictions_table(predictions, truth or {}, MAX_TABLE_ROWS)
            cells = rows.astype(object).where(rows.notna(), None)
            if self._config.logger.get("audio"):
                cells["audio"] = self._clips(rows, recordings)
            self._run.log({"predictions": wandb.Table(list(cells), cells.to_numpy().tolist())})
        with self._guarded("log the figures"):
            images = {
                "figures/" + re.sub(r"\W+", "_", section.title.lower()): list(
                    map(wandb.Image, section.figures)
                )
                for section in sections
                if section.figures
            }
            self._run.log(images)

    def log_models(self, export: Callable[[Path], Path] | None) -> None:
        """Store the finished run and its bundle as `model-ID`, and the bundle alone as `bundle-ID`."""
        if not self.started or not self._config.logger.get("artifacts"):
            return
        run, bundle = RunFolder(self._folder), None
        if export:
            with self._guarded("store the bundle"):
                bundle = export(run.path)
                self._store("bundle", artifacts.files_in(bundle), artifacts.model_metadata(run, bundle))
        with self._guarded("store the model"):
            name = self._store(
                "model", artifacts.files_of_run(run, bundle), artifacts.model_metadata(run, bundle)
            )
            self._run.summary[MODEL_KEY] = name
            if self._project:
                print(f"W&B:    {SCHEME}{self._project}/{name}:latest", flush=True)

    def log_artifact(self, kind: str, make: Callable[[], Path]) -> None:
        """The file, or the folder of files, that `make` returns."""
        if self.started:
            with self._guarded(f"store the {kind}"):
                self._store(kind, artifacts.files_in(make()), {})

    def finish(self, failed: bool) -> None:
        if self.started:
            with self._guarded("finish"):
                self._run.finish(exit_code=int(failed))
            self._run = None

    @property
    def _project(self) -> str | None:
        """As `entity/project`, if the run is online."""
        return None if self._run.offline or self._run.disabled else f"{self._run.entity}/{self._run.project}"

    def _store(self, kind: str, files: Mapping[str, Path], metadata: dict[str, Any]) -> str:
        import wandb

        name = artifacts.name_of(kind, RunFolder(self._folder).record()["id"])
        artifact = wandb.Artifact(name, kind, metadata=metadata)
        for place, file in files.items():
            artifact.add_file(str(file), place, skip_cache=True)
        self._run.log_artifact(artifact)
        return name

    def _use(self, artifact: Any) -> None:
        if self._run.disabled:
            return
        if not artifact.is_draft():
            self._run.use_artifact(artifact)
        else:  # as `use_artifact` does it, but that refuses to work offline, and waits with no time limit
            self._run._log_artifact(artifact, is_user_created=True, use_after_commit=True)

    def _clips(self, rows: pd.DataFrame, recordings: Sequence[Recording]) -> list[Any]:
        """For rows that are spread evenly over the table. The others get None."""
        import wandb

        paths = {recording.name: recording.path for recording in recordings if _is_audio(recording)}
        wanted, audible = self._config.logger.audio, np.flatnonzero(rows["recording"].isin(paths))
        count = min(len(audible), AUDIO_CLIPS if wanted is True else wanted)
        clips: list[Any] = [None] * len(rows)
        for index in audible[np.linspace(0, len(audible) - 1, count).round().astype(int)]:
            row = rows.iloc[index]
            samples = clip_of(row, paths[row["recording"]], self._config.data.get("channel"))
            clips[index] = wandb.Audio(samples.clip(-1, 1), CLIP_RATE)
        return clips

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
        """The run began with them."""


def _init(config: DictConfig, folder: RunFolder, mode: Any) -> Any:
    import wandb

    record, online = folder.record(), mode == "online"
    # The system monitor can ask a cloud's metadata service.
    by_mode: dict[str, Any] = {"init_timeout": CONNECT_TIMEOUT_S} if online else {"x_disable_stats": True}
    cut_attempts = list(folder.path.glob("wandb/offline-run-*"))
    run = wandb.init(
        project=config.logger.project,
        entity=config.logger.get("entity"),
        tags=_tags(config.logger.get("tags")),
        id=record["id"],
        name=shortened(folder.path.name),
        group=record["grid"] and shortened(record["grid"]),
        job_type="train",
        dir=folder.path,
        mode=mode,
        resume="allow" if online else None,
        reinit="create_new",  # apart from any run of the caller's, or one that failed to finish
        config=to_wandb(config, record),
        allow_val_change=True,
        settings=wandb.Settings(
            silent=True,
            console="off",
            finish_timeout=UPLOAD_TIMEOUT_S,
            **by_mode,
        ),
    )
    for attempt in cut_attempts:  # offline runs cannot be resumed, so the new one repeats their epochs
        if attempt != Path(run.dir).parent:
            shutil.rmtree(attempt, ignore_errors=True)
    return run


def _init_after_failure(config: DictConfig, folder: RunFolder) -> Any:
    """Offline. W&B's service holds on to the ID of the attempt that failed, until it is told to let go."""
    import wandb

    run_id = (wandb_sweep() and os.environ.get("WANDB_RUN_ID")) or folder.record()["id"]
    wandb.setup().ensure_service().inform_finish(run_id)
    for pause_s in (0.5, 2, 5):  # the service does not say when it has done so
        with suppress(Exception):
            return _init(config, folder, "offline")
        time.sleep(pause_s)
    return _init(config, folder, "offline")


def _is_audio(recording: Recording) -> bool:
    return recording.path.name.lower().endswith(tuple(AUDIO_SUFFIXES))


def _tags(tags: Any) -> list[str]:
    return [str(tag) for tag in (tags if OmegaConf.is_list(tags) else [tags]) if tag is not None]


def shortened(name: str) -> str:
    """Long names are told apart by their ends, where a folder has its hash."""
    half = MAX_NAME_LENGTH // 2
    return name if len(name) <= MAX_NAME_LENGTH else f"{name[: half - 1]}~{name[-half:]}"


def _mode() -> str:
    """The user's choice, or else online for those who are logged in. It never asks for a key."""
    import wandb

    if chosen := os.environ.get("WANDB_MODE"):
        return chosen
    mode = wandb.setup().settings.mode
    return "offline" if mode == "online" and not is_logged_in() else mode
