"""Each of Hydra's plugins for real, against the results of the plain launcher."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

from tests.runs.support import CSV, NOTE_WORKER, blank_figures, jobs, loopback_only, workers  # noqa: F401
from tests.support import ROOT, read_json, refusal, zoo
from zoo.cli.hydra_app import HydraCommand

ON_TWO_RAY_NODES = """
import sys
from ray.cluster_utils import Cluster
from zoo.cli.main import main

node = {"num_cpus": 1, "object_store_memory": 80 * 2**20}
cluster = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
try:
    cluster.add_node(**node)
    cluster.wait_for_nodes()
    sys.exit(main([*sys.argv[1:], f"hydra.launcher.ray.init.address={cluster.address}"]))
finally:
    import ray
    ray.shutdown()
    cluster.shutdown()
"""


def scores(grid):
    return {job: pytest.approx(read_json(grid / job / "metrics.json")) for job in jobs(grid)}


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    out = tmp_path_factory.mktemp("plain")
    assert zoo("train", "-m", *CSV, "fold=0,1", f"out={out}") == 0
    assert jobs(out) == ["fold-0", "fold-1"]
    assert read_json(out / "fold-1" / "metrics.json")["test/exhale/f1"] > 0  # or any two runs would agree
    return {job: read_json(out / job / "metrics.json") for job in jobs(out)}


def test_joblib_shares_out_the_cores_and_allows_loader_workers(expected, tmp_path, monkeypatch, capfd):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    from joblib import cpu_count
    from joblib.externals.loky import get_reusable_executor

    monkeypatch.delenv("OMP_NUM_THREADS")
    launcher = ("launcher=joblib", "hydra.launcher.n_jobs=2", "data.workers=1", NOTE_WORKER)
    try:
        assert zoo("train", "-m", *CSV, *launcher, "fold=0,1,9", f"out={tmp_path}") == 2
    finally:
        get_reusable_executor(reuse=True).shutdown()
    assert scores(tmp_path) == expected
    assert workers(tmp_path)["pid"].nunique() == 2
    assert workers(tmp_path)["threads"].max() <= max(1, cpu_count() // 2)
    printed = capfd.readouterr()
    assert "fold-9 failed" in printed.out
    assert printed.err.splitlines() == ["error: fold-9: fold=9 does not exist: this split has folds 0 to 4."]


def test_submitit_requeues_a_preempted_job_which_ends_as_an_unbroken_one(expected, tmp_path, monkeypatch):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    preempt = "+callbacks.preempt._target_=tests.runs.support.Preempt"
    assert zoo("train", "-m", *CSV, "hydra/launcher=submitit_local", preempt, "fold=1", "out=grid") == 0
    assert (tmp_path / "grid/fold-1/preempted").exists()
    assert scores(tmp_path / "grid") == {"fold-1": expected["fold-1"]}
    assert "trained" in next(tmp_path.glob("grid/.submitit/*/*.out")).read_text()
    assert [path.name for path in tmp_path.iterdir()] == ["grid"]


def test_the_slurm_config_fits_the_plugin():
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    launcher = HydraCommand.parse("train", ["launcher=slurm"]).first_config().hydra.launcher
    assert launcher._target_.endswith("SlurmLauncher")
    assert launcher.max_num_timeout > 0


def test_two_ray_nodes_share_a_grid(expected, tmp_path):
    """Ray looks for its public address and its cloud, so it gets a network with loopback alone."""
    pytest.importorskip("hydra_plugins.hydra_ray_launcher")
    command = [*loopback_only(), sys.executable, "-c", ON_TWO_RAY_NODES, "train", "-m", *CSV, NOTE_WORKER]
    with tempfile.TemporaryDirectory() as home:  # short, because Ray keeps its sockets there
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        environment = os.environ | {
            "HOME": home,
            "RAY_TMPDIR": home,
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_worker_niceness": "0",  # or tests that run beside it starve its workers
            "PYTHONPATH": str(ROOT),
        }
        arguments = ["launcher=ray", "fold=0,1", f"out={tmp_path}"]
        done = subprocess.run([*command, *arguments], env=environment, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()
    assert scores(tmp_path) == expected
    assert workers(tmp_path)["node"].nunique() == 2


@pytest.mark.parametrize(("objective", "best"), [("exhale/f1", max), ("exhale/rate_mae", min)])
def test_optuna_optimises_on_validation(objective, best, tmp_path, capsys):
    pytest.importorskip("optuna")
    search = ("search=optuna", "hydra.sweeper.n_trials=2", "model.lr=tag(log,interval(1e-4,1e-1))")
    command = ("train", "-m", *CSV, *search, f"task.objective={objective}", f"out={tmp_path}")
    assert zoo(*command) == 0
    metrics = [read_json(tmp_path / job / "metrics.json") for job in jobs(tmp_path)]
    val, test = ({each[f"{part}/{objective}"] for each in metrics} for part in ("val", "test"))
    assert len(val) == 2
    assert yaml.safe_load((tmp_path / "optimization_results.yaml").read_text())["best_value"] == best(val)
    if best is min:  # an error in breaths a minute is never the same on two sets, as an F1 of 1 can be
        assert best(val) not in test
        assert zoo(*command) == 0
        assert "2 skipped" in capsys.readouterr().out


def test_optuna_goes_on_after_failed_trials(tmp_path, capsys):
    pytest.importorskip("optuna")
    search = ("search=optuna", "hydra.sweeper.n_trials=2", "model.lr=interval(0.1,0.2)", "fold=9")
    assert zoo("train", *CSV, *search, f"out={tmp_path}") == 2
    assert "2 failed" in capsys.readouterr().out


def test_optuna_does_not_search_folds(tmp_path, capsys):
    pytest.importorskip("optuna")
    search = ("train", "search=optuna", "fold=interval(0,4)", f"out={tmp_path}")
    assert "luckiest fold" in refusal(capsys, *search)


def test_a_trial_is_the_mean_of_its_folds(tmp_path):
    pytest.importorskip("optuna")
    search = ("search=optuna", "hydra.sweeper.n_trials=1", "model.lr=interval(1e-3,1e-2)", "fold=0,1")
    assert zoo("train", *CSV, *search, "task.objective=exhale/rate_mae", f"out={tmp_path}") == 0
    tested = [read_json(tmp_path / job / "split.json")["test"]["subjects"] for job in jobs(tmp_path)]
    first, second = (
        read_json(tmp_path / job / "metrics.json")["val/exhale/rate_mae"] for job in jobs(tmp_path)
    )
    best = yaml.safe_load((tmp_path / "optimization_results.yaml").read_text())
    assert tested[0] != tested[1]
    assert first != second
    assert (best["best_value"], list(best["best_params"])) == (
        pytest.approx((first + second) / 2),
        ["model.lr"],
    )
