"""Other machines, as far as a mocked GPU and another start method can stand for them."""

import multiprocessing
import pickle
import subprocess
import sys
from types import SimpleNamespace

import lightning
import pytest
import torch
from torch import nn

import zoo as package
from tests.runs.support import CSV, blank_figures, history  # noqa: F401
from tests.support import read_json, refusal, zoo
from zoo.cli.hydra_app import HydraCommand
from zoo.data import batches
from zoo.errors import DataWarning
from zoo.runs.single.devices import device_options, scoring_on


@pytest.fixture
def gpus(monkeypatch):
    def pretend(count):
        monkeypatch.setattr(torch.cuda, "is_available", lambda: count > 0)
        monkeypatch.setattr(torch.cuda, "device_count", lambda: count)

    return pretend


def options_of(*overrides):
    chosen = dict(HydraCommand.parse("train", overrides).first_config().trainer)
    return chosen | device_options(chosen)


@pytest.mark.parametrize(("count", "processes"), [(0, 2), (1, 1), (8, 8)])
def test_ddp_takes_every_gpu(gpus, count, processes):
    gpus(count)
    assert options_of("trainer=ddp")["devices"] == processes
    assert options_of("trainer=ddp", "trainer.devices=3")["devices"] == 3
    assert options_of()["devices"] == 1


def note_gpus(all_have_one, taken):
    chosen = {"accelerator": "auto", "devices": 1}
    taken.put([device_options(chosen)["devices"] for _ in ("first job", "next job")])
    all_have_one.wait(120)


def test_each_worker_of_a_grid_keeps_a_gpu_of_its_own(gpus):
    gpus(3)
    context = multiprocessing.get_context("fork")
    for count, expected in ((4, [0, 0, 1, 2]), (2, [0, 1])):  # the first grid's locks end with it
        barrier, taken = context.Barrier(count), context.Queue()
        workers = [context.Process(target=note_gpus, args=(barrier, taken)) for _ in range(count)]
        for worker in workers:
            worker.start()
        assert sorted(taken.get(timeout=120) for _ in workers) == [[[gpu], [gpu]] for gpu in expected]
        for worker in workers:
            worker.join(120)


def test_a_mac_takes_its_gpu_only_where_torch_gives_right_gradients(gpus, monkeypatch):
    gpus(0)
    monkeypatch.setattr(torch.backends.mps, "is_available", lambda: True)
    monkeypatch.setattr(torch, "__version__", torch.torch_version.TorchVersion("2.14.0"))
    assert [options_of(name)["accelerator"] for name in ("trainer=auto", "trainer=ddp")] == ["auto", "cpu"]
    monkeypatch.setattr(torch, "__version__", torch.torch_version.TorchVersion("2.9.1"))
    for name, accelerator in (("trainer=auto", "cpu"), ("trainer=gpu", "gpu")):
        with pytest.warns(DataWarning, match="wrong gradients"):
            assert options_of(name)["accelerator"] == accelerator


def test_a_network_is_scored_on_its_gpu_in_float32_and_comes_back(monkeypatch):
    moves, network = [], lightning.LightningModule()
    monkeypatch.setattr(network, "to", moves.append)
    monkeypatch.setattr(network, "cpu", lambda: moves.append("cpu"))
    with scoring_on(torch.device("cuda:1"), network):
        assert (moves, torch.backends.cudnn.allow_tf32) == ([torch.device("cuda:1")], False)
    assert (moves[1:], torch.backends.cudnn.allow_tf32) == (["cpu"], True)


@pytest.mark.parametrize(
    ("device", "processes", "method", "workers"),
    [
        ("cpu", 1, "fork", 0),
        ("cuda", 1, "fork", 8),
        ("cuda", 4, "fork", 3),
        ("cuda", 32, "fork", 0),
        ("mps", 1, "spawn", 0),
    ],
)
def test_workers_are_chosen_by_the_machine(device, processes, method, workers, monkeypatch):
    monkeypatch.setattr(batches, "START_METHOD", method)
    monkeypatch.setattr(batches.os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 16)
    trainer = SimpleNamespace(
        strategy=SimpleNamespace(root_device=torch.device(device)), world_size=processes
    )
    options = batches.loader_options(None, trainer)
    assert (options["num_workers"], options["pin_memory"]) == (workers, device == "cuda")
    assert batches.loader_options(5, trainer)["num_workers"] == 5


def test_spawned_workers_give_the_run_that_none_do(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(batches, "START_METHOD", "spawn")
    command, runs = ("train", *CSV, "trainer.max_epochs=1"), [tmp_path / name for name in ("auto", "1")]
    for run in runs:
        assert zoo(*command, f"data.workers={run.name}", f"out={run}") == 0
    assert history(runs[1]).equals(history(runs[0]))
    assert read_json(runs[1] / "metrics.json") == read_json(runs[0] / "metrics.json")
    assert "data.workers is many" in refusal(capsys, *command, "data.workers=many", f"out={tmp_path}/many")


@pytest.mark.parametrize(
    "experiment",
    [
        "breath_tcn_field",
        "rate_tcn",
        "effort_cnn",
        "sensor_classes",
        "sensor_events",
        "sensor_values",
        "sound_classes",
    ],
)
def test_each_kind_of_data_survives_the_trip_to_a_spawned_worker(experiment):
    _, data = package.build(experiment, "debug=fast")
    data.trainer = SimpleNamespace(max_epochs=1, batches=(each for each in ()))  # as one that is running
    dataset = data.dataset("train", 0)
    collate = data.collate or torch.utils.data.default_collate
    copy = pickle.loads(pickle.dumps(dataset))
    for index in (len(dataset) - 1, 0):  # in another order too, as each worker takes only some
        torch.testing.assert_close(
            collate([copy[index]]), collate([dataset[index]]), rtol=0, atol=0, equal_nan=True
        )


def test_a_frozen_lstm_keeps_to_the_rules_of_cudnn_and_ddp():
    """DDP wants a gradient for each parameter, and cuDNN gives none through an RNN in eval mode."""
    model, _ = package.build("breath_bilstm", "debug=fast", "model.depth=2", "model.width=4")
    model.trainer, audio = SimpleNamespace(world_size=2, current_epoch=0), torch.randn(2, 8000)
    model.freeze_body_epochs = 1
    (lstm,) = (each for each in model.modules() if isinstance(each, nn.LSTM))
    dropout = lstm.dropout
    model.train()._freeze_body(True)
    assert lstm.training
    assert all(parameter.requires_grad for parameter in lstm.parameters())
    assert model(audio).equal(model(audio))
    model._freeze_body(False)
    assert lstm.dropout == dropout > 0


def test_a_torchaudio_of_another_cuda_gets_its_remedy(tmp_path):
    (tmp_path / "torchaudio.py").write_text(
        "raise RuntimeError('compiled with different CUDA major versions')"
    )
    command = [sys.executable, "-m", "zoo", "train", *CSV, "out=run"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("error: ")) == (2, 1), done.stderr
    assert "--no-deps torchaudio --index-url" in done.stderr
