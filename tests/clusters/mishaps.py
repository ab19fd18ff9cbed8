"""Callbacks that bring a cluster's mishap on a job after its first epoch, and wait for it to strike."""

import os
import subprocess
import time
from pathlib import Path

import lightning


class NoteEpochs(lightning.Callback):
    """`epochs.txt` gets a line for each epoch that begins, with the process that runs it."""

    def on_train_epoch_start(self, trainer, pl_module):
        folder = Path(trainer.default_root_dir)
        with (folder / "epochs.txt").open("a") as file:
            print(trainer.current_epoch, os.getpid(), file=file)
        if trainer.current_epoch == 1 and not (folder / "struck").exists() and self.provoke(folder):
            while True:
                time.sleep(1)

    def provoke(self, folder):
        """Whether the job will now be ended."""
        raise NotImplementedError


class LoseTheAllocation(NoteEpochs):
    """SLURM preempts fold 0 for an urgent job, and fold 1 finds itself close to its time limit."""

    def provoke(self, folder):
        (folder / "struck").touch()
        preempt = ["sbatch", "--partition=urgent", "--output=/dev/null", "--wrap=true"]
        shorten = ["scontrol", "update", f"JobId={job_id()}", "EndTime=now+4minutes"]
        subprocess.run(preempt if folder.name == "fold-0" else shorten, check=True)
        return True


class LoseTheNode(NoteEpochs):
    """The job on the other node keeps that one busy, so that Ray has to use both."""

    def provoke(self, folder):
        import ray

        here = next(node for node in ray.nodes() if node["NodeID"] == ray.get_runtime_context().get_node_id())
        if "doomed" in here["Resources"]:
            (folder / "struck").touch()
            (folder.parent / "kill").touch()
            return True
        while not (folder.parent / "kill").exists():
            time.sleep(0.2)
        return False


def job_id():
    """Of one task. The last task's own ID stands for the whole array."""
    return f"{os.environ['SLURM_ARRAY_JOB_ID']}_{os.environ['SLURM_ARRAY_TASK_ID']}"


def epochs_of(run):
    """The epochs that each of a run's processes began."""
    by_process = {}
    for epoch, process in map(str.split, (run / "epochs.txt").read_text().splitlines()):
        by_process.setdefault(process, []).append(int(epoch))
    return list(by_process.values())
