import shutil

import pytest
import torch

from tests.support import read_json, refusal, train, zoo
from zoo.data.simulators.breathing import BreathingSimulator
from zoo.io.audio.files import audio_info
from zoo.io.labels.files import read_labels
from zoo.nets.frontend import MelFrontend

SMALL = ("model.depth=2", "model.width=8", "data.simulator.duration_s=8")


def weights(run, name="last.ckpt"):
    return torch.load(run / name, weights_only=True)["state_dict"]


@pytest.mark.parametrize(("frontend", "part"), [("mel", "mel_basis"), ("stft", "stft.wsin")])
@pytest.mark.parametrize(("freeze_epochs", "moves"), [(2, False), (1, True)])
def test_the_frontend_is_unchanged_while_frozen_and_moves_after_the_thaw(
    tmp_path, frontend, part, freeze_epochs, moves
):
    run = train(
        tmp_path,
        "breath_tcn",
        *SMALL,
        f"frontend=trainable_{frontend}",
        f"model.freeze_epochs={freeze_epochs}",
    )
    trained = weights(run)
    moved = [
        name
        for name, initial in MelFrontend(16_000, frontend, bands=40).nnaudio.state_dict().items()
        if not torch.equal(initial, trained[f"frontend.nnaudio.{name}"])
    ]
    assert (part in moved) if moves else not moved
    assert "Learned front-end" in (run / "report.html").read_text()


def test_early_stopping_counts_from_the_thaw(tmp_path):
    never_better = (
        "model.lr=0",
        "model.one_cycle=false",
        "model=frame_bilstm",
        "trainer.limit_train_batches=1",
    )
    schedule = ("model.freeze_epochs=3", "model.patience=1", "trainer.max_epochs=40")
    run = train(tmp_path, "breath_tcn", *SMALL, *never_better, *schedule)
    assert 4 <= torch.load(run / "last.ckpt", weights_only=True)["epoch"] < 39


def test_the_same_seed_gives_the_same_result_and_another_does_not(tmp_path):
    first, again, other = (
        train(tmp_path / name, "breath_tcn", *SMALL, f"seed={seed}")
        for name, seed in zip("abc", (1, 1, 2), strict=True)
    )
    torch.testing.assert_close(weights(first), weights(again), atol=0, rtol=0)
    assert read_json(first / "metrics.json") == read_json(again / "metrics.json")
    assert not torch.equal(weights(first)["head.weight"], weights(other)["head.weight"])


def test_a_short_training_finds_the_simulated_breaths_of_strangers(tmp_path):
    recipe = (
        "model.depth=4",
        "model.width=24",
        "data.clips_per_epoch=120",
        "trainer.max_epochs=3",
        "data.batch_size=4",
    )
    assert (
        zoo("train", "experiment=breath_tcn", "augment=none", "logger=csv", *recipe, f"out='{tmp_path}'") == 0
    )
    metrics = read_json(tmp_path / "metrics.json")
    assert metrics["test/exhale/f1"] > 0.9 > 0.3 > metrics["test/baseline/exhale/f1"]
    assert metrics["test/exhale/median_rate_mae"] < 1
    assert "test/condition/horse/exhale/f1" in metrics


def test_the_yolo_layout_keeps_its_folders_and_the_report_says_so(tmp_path):
    BreathingSimulator(subjects=3, takes=1, duration_s=10, rates_per_min=(20, 30)).write(tmp_path / "source")
    root = tmp_path / "yolo"
    for number, part in enumerate(("train", "train", "val")):
        audio = tmp_path / "source" / f"sim{number:02}" / "take0.wav"
        length_s = audio_info(audio).duration_s
        for kind in ("images", "labels"):
            (root / kind / part).mkdir(parents=True, exist_ok=True)
        shutil.copy(audio, root / "images" / part / f"{number}.wav")
        rows = []
        for label in read_labels(audio.with_suffix(".txt")):
            left, right = label.start_s / length_s, label.end_s / length_s
            rows.append(f"{int(label.text == 'exhale')} {(left + right) / 2} 0.5 {right - left} 1\n")
        (root / "labels" / part / f"{number}.txt").write_text("".join(rows))
    run = train(tmp_path / "run", "breath_envelope", f"data.root='{root}'")
    assert list(read_json(run / "split.json")["val"]["recordings"]) == ["images/val/2.wav"]
    assert read_json(run / "metrics.json")["val/exhale/f1"] > 0.8
    assert "names no subjects" in (run / "report.html").read_text()


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("model.dept=3", "model.dept"),
        ("+model.dept=3", "dept"),
        ("+trainer.max_epoch=3", "max_epoch"),
        ("data.root=/no/such/folder", "/no/such/folder is not a folder"),
        ("experiment=rate_tcn data=bidmc", "has no simulator"),
        ("data=bidmc", "data.clip_s"),
        ("fold=7", "folds 0 to 4"),
        ("data.clip_s=2", "Lengthen data.clip_s"),
        ("data.classes=[cough]", "label 'cough'"),
    ],
)
def test_a_mistake_is_one_clear_error_before_any_work(tmp_path, capsys, override, words):
    assert words in refusal(capsys, "train", "debug=fast", *override.split(), f"out='{tmp_path}/run'")
    assert not (tmp_path / "run").exists()


def test_the_baseline_with_no_network_beats_the_metronome_on_real_people(tmp_path, real_data):
    run = train(tmp_path, "breath_envelope", f"data.root='{real_data}/breath'")
    metrics, split = read_json(run / "metrics.json"), read_json(run / "split.json")
    assert sum(len(part["subjects"]) for part in split.values()) == 42
    assert metrics["test/exhale/f1"] > metrics["test/baseline/exhale/f1"]
