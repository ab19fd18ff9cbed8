"""The optimizer, scheduler, callbacks and logger groups: each setting acts or is refused."""

import os
import sys
from pathlib import Path

import pytest
import torch
from lightning import Callback

from tests.runs.support import CSV, TINY, blank_figures, history, logged_to_wandb  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.runs.single.trained import TrainedRun

QUICK = (*CSV, "trainer.limit_train_batches=4")


def train(out, *overrides):
    assert zoo("train", *QUICK, f"out={out}", *overrides) == 0
    return torch.load(out / "last.ckpt", weights_only=True)


def group(checkpoint):
    return checkpoint["optimizer_states"][0]["param_groups"][0]


class Scripted(Callback):
    """Logs a score of its own for each epoch, and can cut the run once."""

    def __init__(self, scores, cut_at=None):
        self.scores, self.cut_at = scores, cut_at

    def on_validation_batch_end(self, trainer, module, *unused):
        module.log("val/my_f1", float(self.scores[trainer.current_epoch]), batch_size=1)

    def on_train_batch_start(self, trainer, *unused):
        if trainer.global_step == self.cut_at and os.environ.get("CUT"):
            raise KeyboardInterrupt


def scripted(*scores):
    mine = "+callbacks.mine._target_=tests.runs.single.test_groups.Scripted"
    return (
        mine,
        f"+callbacks.mine.scores={list(scores)}".replace(" ", ""),
        f"trainer.max_epochs={len(scores)}",
    )


def test_the_groups_take_their_defaults_from_the_models_keys(tmp_path):
    plain = train(tmp_path / "plain", "model.lr=0.02")
    chosen = train(
        tmp_path / "a", "model.lr=0.02", "optimizer=adamw", "scheduler=one_cycle", "callbacks=checkpoint"
    )
    torch.testing.assert_close(chosen["state_dict"], plain["state_dict"], rtol=0, atol=0)
    epochs = history(tmp_path / "plain")
    assert list(epochs)[:5] == ["epoch", "step", "train/loss", "val/loss", "lr"]
    assert epochs["val/exhale/f1"].iloc[-1] == pytest.approx(
        read_json(tmp_path / "plain/metrics.json")["val/exhale/f1"]
    )


def test_a_chosen_group_wins(tmp_path):
    sgd = group(
        train(tmp_path, "optimizer=sgd", "optimizer.lr=0.25", "optimizer.momentum=0.5", "scheduler=none")
    )
    assert (sgd["lr"], sgd["momentum"], sgd["weight_decay"]) == (0.25, 0.5, 0.01)


def test_a_key_brings_in_its_group(tmp_path):
    keys = ("+optimizer.betas=[0.5,0.6]", "scheduler.pct_start=0.5", "callbacks.early_stopping.patience=7")
    last = train(tmp_path, *keys, "callbacks=weight_averaging")
    assert list(group(last)["betas"]) == [0.5, 0.6]
    assert last["lr_schedulers"][0]["_schedule_phases"][0]["end_step"] == 4
    assert [state["patience"] for state in last["callbacks"].values() if "patience" in state] == [7]
    assert "averaging_state" in last


def test_any_of_torchs_classes_and_a_cosine_that_ends_at_zero(tmp_path):
    last = train(
        tmp_path, "+optimizer._target_=torch.optim.RMSprop", "scheduler=cosine", "trainer.max_epochs=3"
    )
    assert "alpha" in group(last)
    assert history(tmp_path)["lr"].tolist() == pytest.approx([0.0045, 0.0015, 0])


def test_a_score_drives_stopping_and_the_checkpoint(tmp_path):
    watch = ("callbacks.checkpoint.monitor=val/my_f1", "callbacks.early_stopping.monitor=val/my_f1")
    train(tmp_path, *scripted(1, 3, 2, 2, 9), *watch, "model.patience=2", "model.freeze_epochs=0")
    assert history(tmp_path)["val/my_f1"].tolist() == [1, 3, 2, 2]
    assert torch.load(tmp_path / "best.ckpt")["epoch"] == 1


def test_the_objective_as_a_monitor(tmp_path):
    train(tmp_path, "callbacks.checkpoint.monitor=objective", "task.objective=min_mae/exhale/f1")
    assert torch.load(tmp_path / "best.ckpt")["epoch"] == history(tmp_path)["val/min_mae/exhale/f1"].idxmax()


def test_plateau_and_averaging_resume_exactly(tmp_path, monkeypatch):
    plateau = ("scheduler=plateau", "scheduler.monitor=val/my_f1", "scheduler.patience=0")
    settings = (*scripted(2, 1, 1, 3), "+callbacks.mine.cut_at=9", *plateau, "callbacks=weight_averaging")
    whole = train(tmp_path / "whole", *settings)
    assert history(tmp_path / "whole")["lr"].tolist() == [0.006, 0.003, 0.0015, 0.0015]
    kept = TrainedRun.open(tmp_path / "whole").model.state_dict()["head.weight"]
    assert kept.equal(whole["state_dict"]["head.weight"])
    assert not kept.equal(whole["current_model_state"]["head.weight"])

    monkeypatch.setenv("CUT", "1")
    assert zoo("train", *QUICK, *settings, f"out={tmp_path / 'cut'}") == 130
    monkeypatch.delenv("CUT")
    torch.testing.assert_close(
        train(tmp_path / "cut", *settings)["state_dict"], whole["state_dict"], rtol=0, atol=0
    )


def test_patience_is_in_epochs_however_rarely_they_are_validated(tmp_path):
    rarely = ("+trainer.check_val_every_n_epoch=2", "model.patience=2", "model.freeze_epochs=0")
    train(tmp_path, *scripted(0, 2, 0, 1, 0, 1), "callbacks.early_stopping.monitor=val/my_f1", *rarely)
    assert history(tmp_path)["val/loss"].notna().tolist() == [False, True, False, True]


def test_several_loggers_at_once(tmp_path):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    loggers = ("logger=[wandb,csv,tensorboard]", "logger.artifacts=false", "logger.tags=pilot")
    monitor = "+trainer.callbacks=[{_target_:lightning.pytorch.callbacks.LearningRateMonitor}]"
    own = (
        "+trainer.logger={_target_:lightning.pytorch.loggers.CSVLogger,save_dir:"
        + str(tmp_path / "own")
        + "}"
    )
    assert zoo("train", *TINY, *loggers, monitor, own, "+trainer.log_every_n_steps=5", f"out={tmp_path}") == 0
    scores, board = (
        history(tmp_path)["val/exhale/f1"].tolist(),
        EventAccumulator(str(tmp_path / "tensorboard")),
    )
    assert [each.value for each in board.Reload().Scalars("val/exhale/f1")][:2] == pytest.approx(scores)
    assert {"test/exhale/f1", "lr-AdamW/pg1"} <= set(board.Tags()["scalars"])
    logged = logged_to_wandb(tmp_path)
    assert [row["val/exhale/f1"] for row in logged.epochs] == pytest.approx(scores)
    assert list(logged.run.tags) == ["pilot"]
    assert "val/exhale/f1" in next(tmp_path.glob("own/**/metrics.csv")).read_text()


def test_a_class_in_the_current_folder(tmp_path, monkeypatch):
    code = """
import lightning, pathlib
class Hello(lightning.Callback):
    def on_fit_end(self, *unused):
        pathlib.Path("ran").touch()
"""
    (tmp_path / "my_hello.py").write_text(code)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [path for path in sys.path if path not in ("", ".")])
    train(tmp_path / "run", "+callbacks.hello._target_=my_hello.Hello")
    assert Path("ran").exists()


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("+epochs=3", "Nothing reads epochs"),
        ("+logger.porject=x", "Nothing reads logger.porject"),
        ("+trainer.logger=false", "+logger.NAME._target_"),
        ("+trainer.epochs=3", "'epochs'"),
        ("+optimizer.moment=0.5", "'moment'"),
        ("scheduler=none +scheduler.gamma=0.5", "names no class"),
        ("scheduler=cosine +scheduler.monitor=val/loss", "scheduler=plateau"),
        ("+callbacks.mine.patience=3", "+callbacks.mine._target_"),
        ("+callbacks.mine._target_=builtins.dict", "no lightning.Callback"),
        ("experiment=breath_envelope optimizer=sgd", "trains no network"),
        ("experiment=breath_envelope frontend=static", "does not read frontend"),
        ("trainer.precision=bf16-true", "bf16-mixed"),
        ("+trainer.strategy=fsdp", "trainer"),
    ],
)
def test_what_cannot_act_is_refused_before_any_work(overrides, message, tmp_path, capsys):
    out = tmp_path / "run"
    assert message in refusal(capsys, "train", "debug=fast", "logger=csv", *overrides.split(), f"out={out}")
    assert not out.exists()


def test_a_misspelt_monitor_lists_the_scores(tmp_path, capsys):
    message = refusal(capsys, "train", *QUICK, "callbacks.checkpoint.monitor=f1", f"out={tmp_path}")
    assert "val/exhale/f1" in message


def test_a_key_of_ones_own_that_another_refers_to(tmp_path):
    assert group(train(tmp_path, "+rate=0.125", "model.lr=${rate}", "model.one_cycle=false"))["lr"] == 0.125


@pytest.mark.parametrize("command", ["evaluate", "export"])
def test_the_other_commands_refuse_unread_keys_too(command, capsys):
    assert "Nothing reads fold" in refusal(capsys, command, "run=breath", "+fold=1")


def test_an_export_takes_no_data_key_but_the_root(capsys):
    assert "Nothing reads data.clip_s" in refusal(capsys, "export", "run=breath", "+data.clip_s=1")
