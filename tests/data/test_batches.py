import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.data.batches import SharedBatches


@given(st.permutations(range(11)), st.integers(1, 12), st.integers(1, 4))
def test_the_weighted_mean_over_processes_is_the_mean_of_the_batch(order, size, processes):
    whole = list(SharedBatches(order, size))
    assert [index for batch in whole for index in batch] == order
    shares = [SharedBatches(order, size, rank, processes) for rank in range(processes)]
    for number, (batch, *slices) in enumerate(zip(whole, *shares, strict=True)):
        means = [np.mean(own) * share.weight(number) for share, own in zip(shares, slices, strict=True)]
        assert np.mean(means) == pytest.approx(np.mean(batch))
