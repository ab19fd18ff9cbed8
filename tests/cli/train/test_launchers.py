"""Each of Hydra's plugins for real, against the results of the plain launcher."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

from tests.clusters.mishaps import epochs_of
from tests.runs.support import CSV, NOTE_WORKER, blank_figures, jobs, unshared, workers  # noqa: F401
from tests.support import ROOT, read_json, refusal, zoo
from zoo.cli.hydra_app import HydraCommand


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


def run_on_cluster(driver, arguments, environment):
    """In namespaces of its own, where it has loopback alone, and where no daemon outlives it."""
    prefix = unshared("--net", "--uts", "--pid", "--kill-child", "--mount-proc", setup="ip link set lo up")
    command = [*prefix, sys.executable, "-m", f"tests.clusters.{driver}", *arguments]
    environment = os.environ | environment | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=1200)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_slurm_requeues_a_preempted_job_and_one_at_its_time_limit(expected, tmp_path):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    path = f"{os.environ['PATH']}:/usr/sbin"
    if not all(shutil.which(name, path=path) for name in ("munged", "slurmctld", "slurmd", "sbatch")):
        pytest.skip("needs SLURM: apt-get install slurmctld slurmd slurm-client munge")
    # A requeued job would keep the limit that its mishap has shortened.
    restore = "scontrol update JobId=$SLURM_ARRAY_JOB_ID'_'$SLURM_ARRAY_TASK_ID TimeLimit=10"
    settings = {"cpus_per_task": 1, "timeout_min": 10, "signal_delay_s": 300, "setup": f'["{restore}"]'}
    launcher = ["launcher=slurm", *(f"hydra.launcher.{key}={value}" for key, value in settings.items())]
    mishap = "+callbacks.mishap._target_=tests.clusters.mishaps.LoseTheAllocation"
    with tempfile.TemporaryDirectory() as folder:  # short, because the daemons keep their sockets there
        command = [folder, "train", *CSV, *launcher, mishap, "fold=0,1", f"out={tmp_path}"]
        printed = run_on_cluster("one_machine_slurm", command, {"PATH": path})
        controller_log = Path(folder, "slurmctld.log").read_text()
    assert "2 trained" in printed
    assert "preempted JobId=" in controller_log
    assert "timed-out" in next(tmp_path.glob(".submitit/*_1/*.out")).read_text()
    assert [epochs_of(tmp_path / job) for job in expected] == [[[0, 1], [1]]] * 2
    assert scores(tmp_path) == expected


def test_a_job_goes_on_at_another_ray_node_when_its_own_is_lost(expected, tmp_path):
    pytest.importorskip("hydra_plugins.hydra_ray_launcher")
    mishap = "+callbacks.mishap._target_=tests.clusters.mishaps.LoseTheNode"
    command = [tmp_path / "kill", "train", *CSV, "launcher=ray", mishap, "fold=0,1", f"out={tmp_path}"]
    with tempfile.TemporaryDirectory() as home:  # short, because Ray keeps its sockets there
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        environment = {
            "HOME": home,
            "RAY_TMPDIR": home,
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_worker_niceness": "0",  # or tests that run beside it starve its workers
        }
        assert "2 trained" in run_on_cluster("two_ray_nodes", command, environment)
    assert sorted(epochs_of(tmp_path / job) for job in expected) == [[[0, 1]], [[0, 1], [1]]]
    assert scores(tmp_path) == expected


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
