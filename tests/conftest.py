import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Tests run two at a time, and a process that takes every core slows both.
os.environ.update(
    OMP_NUM_THREADS="1", WANDB_MODE="offline", WANDB_ERROR_REPORTING="false", ORT_DISABLE_TELEMETRY="1"
)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    os.environ["ZOO_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("ZOO_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the real recordings: set ZOO_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def fast_run(tmp_path_factory):
    """`fast_run(experiment, *overrides)` is a finished debug=fast run, trained once and shared."""
    from tests.support import train

    folders = {}

    def get(experiment, *overrides):
        key = (experiment, *overrides)
        if key not in folders:
            folders[key] = train(tmp_path_factory.mktemp(experiment) / "run", experiment, *overrides)
        return folders[key]

    return get


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    from tests.wheels import build_wheel

    return build_wheel(tmp_path_factory.mktemp("wheel"))
