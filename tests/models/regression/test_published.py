import pandas as pd
import pytest
import torch

import zoo
from benchmarks import study
from zoo.cli.hydra_app import HydraCommand
from zoo.nets.lstm import ReluLSTM


def test_the_lstm_is_torchs_with_relu_for_tanh(monkeypatch):
    ours, theirs = ReluLSTM(3, 5, 1), torch.nn.LSTM(3, 5, batch_first=True)
    ours.gates[0].weight.data = torch.cat([theirs.weight_ih_l0, theirs.weight_hh_l0], 1).data
    ours.gates[0].bias.data = (theirs.bias_ih_l0 + theirs.bias_hh_l0).data
    sequence = torch.randn(2, 4, 3, generator=torch.Generator().manual_seed(0))
    assert (ours(sequence) >= 0).all()
    monkeypatch.setattr(torch.Tensor, "relu", lambda values: values.tanh())
    torch.testing.assert_close(ours(sequence), theirs(sequence)[0])


@pytest.mark.parametrize("model", ["cnn", "lstm"])
def test_the_published_networks_read_one_windows_features(model):
    network, data = zoo.build(f"lactate_{model}_paper", "debug=fast")
    assert data.dataset("train", 0)[0][0].size == len(network.spec.parameters["normalisation"]["names"]) > 100
    config = HydraCommand.parse("train", [f"grid=lactate_{model}_paper"]).first_config()
    assert config.model._target_ == network.hparams.model["_target_"]
    assert config.data.steps == network.hparams.data["steps"]
    assert config.hydra.sweeper.params["data.window_s"] == "2,4,8"


def test_one_command_gives_the_table_beside_the_baselines(tmp_path):
    small = ["experiment=lactate_tree,lactate_forest", "inputs=hr,limb", "fold=0", "debug=fast", "logger=csv"]
    assert study.main([str(tmp_path), *small]) == 0
    table = pd.read_csv(tmp_path / "study.csv")
    assert list(table) == ["scored on", "inputs", "forest", "tree", "training mean", "population curve"]
    assert table.inputs.tolist() == ["hr", "limb"] * 2
    assert table.iloc[:, 2:].stack().str.fullmatch(r"[\d.]+, [\d.]+ %").all()
