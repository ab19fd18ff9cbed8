import pytest
import torch

import zoo
from zoo.errors import UserError
from zoo.models.weights import save_weights

AUDIO = torch.randn(1, 122_880, generator=torch.Generator().manual_seed(0)) / 10


def built(*overrides):
    return zoo.build("breath_yolo_field", "debug=fast", *overrides)[0].eval()


def with_edges_at(network, bin_index):
    for branch in network.yolo.detector.model[-1].cv2:
        branch[-1].bias.data.view(4, -1)[:, bin_index] = 50
    return network


def test_the_finest_cells_can_hold_a_phase_of_five_seconds():
    boxes = with_edges_at(built(), -1)(AUDIO)[0, :96].detach()
    assert (boxes[:, 1] - boxes[:, 0]).tolist() == pytest.approx([4.96] * 96, abs=1e-3)
    assert (boxes[:, :2].mean(dim=1)).tolist() == pytest.approx(
        [0.04 + 0.08 * n for n in range(96)], abs=1e-3
    )


def test_weights_with_fewer_bins_start_a_network_with_more_but_not_the_other_way(tmp_path):
    short, long = with_edges_at(built("model.box_bins=12"), 3), built()
    save_weights(short, tmp_path / "short")
    long.start_from(tmp_path / "short")
    torch.testing.assert_close(long(AUDIO), short(AUDIO))
    save_weights(long, tmp_path / "long")
    with pytest.raises(UserError, match="does not fit"):
        short.start_from(tmp_path / "long")
