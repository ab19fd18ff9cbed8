import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zoo.runtime.windows import Framing, Rows, WindowDecoder, WindowStream


class Copier(WindowDecoder):
    """A row for each sample of each window, and three more that count on from their number."""

    drain_steps = 2

    def __init__(self, framing):
        self.framing = framing

    def parts(self, output):
        return output[0]

    def start(self):
        return 0

    def step(self, state, window, output):
        return state + 1, {"samples": Rows({"value": output, "recorded": window.recorded}, np.True_)}

    def drain(self, state, recorded):
        return state + 1, self.finish(state, recorded)

    def finish(self, state, recorded):
        return {"samples": Rows({"value": state, "recorded": recorded}, np.True_)}


@given(
    sizes=st.tuples(st.integers(1, 6), st.integers(1, 8), st.integers(0, 5), st.booleans()),
    chunks=st.lists(st.integers(0, 9), max_size=8),
    batch_size=st.integers(1, 3),
)
def test_a_stream_and_a_whole_recording_meet_the_same_windows(sizes, chunks, batch_size):
    after, hop, before, covers_tail = sizes
    framing = Framing(before + after, hop, 1 if covers_tail else after, before, padding=-1)
    recording = np.arange(samples := sum(chunks), dtype=np.float32)[None]
    starts = [at for at in range(0, samples, hop) if at == 0 or at + framing.least <= samples]
    values = [
        at if 0 <= at < samples else -1 for start in starts for at in range(start - before, start + after)
    ]

    whole = Copier(framing).tables(recording, lambda batch: batch)["samples"]
    assert whole["value"].tolist() == ([*values, *range(len(values), len(values) + 3)] if samples else [])
    stream = WindowStream(Copier(framing), lambda batch: batch, batch_size)
    parts = [*map(stream.feed, np.split(recording, np.cumsum(chunks, dtype=int), axis=1)), stream.flush()]
    for column, expected in whole.items():
        assert [each for part in parts if part for each in part["samples"][column]] == expected.tolist()
