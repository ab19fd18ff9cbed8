"""The regression task on a device: sensor channels in, a curve and its crossings out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zoo.errors import UserError
from zoo.io.files import find_files
from zoo.io.index import INDEX_FILE
from zoo.io.sensors.files import SIGNAL_SUFFIXES, Channel, Reading
from zoo.runtime.declared import array_rate, file_reading
from zoo.runtime.inputs.sensors import amended
from zoo.runtime.pipeline import Pipeline
from zoo.runtime.prediction import Prediction
from zoo.runtime.predictor import Predictor
from zoo.runtime.regression.estimator import Estimator
from zoo.runtime.regression.pipeline import RawWindows
from zoo.runtime.regression.stream import BLOCK_WINDOWS, RegressionStream
from zoo.runtime.regression.windows import RAW, WindowInputs
from zoo.signals.regression.session_files import BLOOD, session_files, sessions_among
from zoo.signals.regression.sessions import read_session
from zoo.signals.regression.windows import shared_span


class RegressionPredictor(Predictor):
    requirements = ("scipy",)

    def inputs_in(self, folder: Path) -> list[Path]:
        files = find_files(folder, SIGNAL_SUFFIXES)
        return sessions_among(path for path in files if path.name.lower() != INDEX_FILE)

    def files_of(self, path: Path) -> list[Path]:
        return [file for part, file in session_files(path).items() if part != BLOOD]

    def signals_of(self, path: Path, reading: Reading | None = None) -> dict[str, Channel]:
        declared, given = self.spec.parameters, reading or Reading()
        readings = {part: amended(own, given) for part, own in declared["readings"].items()}
        reading = amended(declared["reading"], given)
        return read_session(path, self.spec.channels, reading, readings, insisted=given).channels

    def predict(
        self,
        source: Any,
        sample_rate: float | Mapping[str, float] | None = None,
        channel: int | str | None = None,
        reading: Reading | None = None,
        **options: Any,
    ) -> Prediction:
        """Results for any one file of a session, or for arrays as `RegressionStream.feed` takes them."""
        if unknown := [*options, *([] if channel is None else ["channel"])]:
            raise UserError(f"A regression model has no option {unknown[0]!r}. Name columns with --column.")
        if isinstance(source, str | Path):
            return self._predict_session(Path(source), file_reading(reading, sample_rate))
        if (sample_rate := array_rate(reading, sample_rate)) is None:
            raise UserError("An array does not say how fast it was sampled. Pass sample_rate=.")
        stream = self.stream(sample_rate)
        prediction = stream.estimator.finish([stream.feed(source), stream.flush()])
        if prediction.to_dataframe().empty:
            raise UserError(f"The arrays are shorter than one window of {stream.windowing.window_s:g} s.")
        return prediction

    def stream(self, sample_rate: float | Mapping[str, float], **options: Any) -> RegressionStream:
        """`sample_rate` is that of all channels, or each channel's by name."""
        if options:
            raise UserError(f"A regression stream has no option {next(iter(options))!r}.")
        return RegressionStream(self.estimator(), sample_rate)

    def pipeline(self) -> Pipeline | None:
        """Without the crossings, whose heart rate and speed need not be among the inputs."""
        if (inputs := WindowInputs.of(self.spec)).view != RAW:
            return None

        def read(path: Path) -> list[np.ndarray]:
            channels = self.signals_of(path)
            start_s, count = shared_span(channels, inputs.channels, inputs.windowing, path)
            return [inputs.windowing.grid(channels, inputs.channels, start_s, count)]

        return Pipeline("signals", RawWindows(self.spec).tables, read, inputs.windowing.length)

    def estimator(self) -> Estimator:
        if self.graph is None:
            raise UserError("This regression model has lost its model.onnx. Export it again.")
        return Estimator(self.spec, self.graph)

    def _predict_session(self, path: Path, reading: Reading) -> Prediction:
        if not path.is_file():
            raise UserError(f"{path} is not a file. Give any one file of the session.")
        estimator, channels = self.estimator(), self.signals_of(path, reading)
        windowing, rows = estimator.inputs.windowing, estimator.inputs.rows
        start_s, count = shared_span(channels, self.spec.channels, windowing, path)
        parts = []
        for first in range(0, count, BLOCK_WINDOWS):
            block_s = start_s + first * windowing.hop_s
            grid = windowing.grid(channels, rows, block_s, min(BLOCK_WINDOWS, count - first))
            parts.append(estimator.feed(windowing.cut(grid, rows, block_s)))
        return estimator.finish(parts)
