"""A bundle away from the training stack, in a venv without torch."""

import io

import pandas as pd
import pytest

import zoo
from tests.bundles import SMALL_TCN, exported
from tests.wheels import installed, link_packages, run
from zoo.runs.single.trained import TrainedRun

API = """
import importlib.util, sys, zoo
assert not any(map(importlib.util.find_spec, ["torch", "lightning", "hydra", "matplotlib", "onnx"]))
assert zoo.__file__.startswith(sys.prefix)
model = zoo.load(sys.argv[1])
model.stream(sample_rate=8000).flush()
print(model.predict(sys.argv[2]).to_dataframe().to_csv(index=False))
"""


@pytest.mark.parametrize(
    "experiment", [SMALL_TCN, ("lactate_tree",), ("rate_clie",)], ids=lambda each: each[0]
)
def test_the_wheel_and_a_bundles_requirements_are_all_that_a_device_needs(
    experiment, fast_run, wheel, tmp_path
):
    bundle, recording = (
        exported(fast_run(*experiment)),
        TrainedRun.open(fast_run(*experiment)).own_data().split.test[0],
    )
    python, site = installed(wheel, tmp_path / "venv")
    link_packages((bundle / "requirements.txt").read_text().splitlines(), site)

    run(python.with_name("zoo"), "predict", bundle, recording.path, cwd=tmp_path)
    from_python = io.BytesIO(run(python, "-c", API, bundle, recording.path, cwd=tmp_path))
    name, expected = next(iter(zoo.load(bundle).predict(recording.path).tables.items()))
    assert len(expected)
    for table in (from_python, next(tmp_path.glob(f"predictions/*.{name}.csv"))):
        pd.testing.assert_frame_equal(pd.read_csv(table), expected, check_dtype=False)
