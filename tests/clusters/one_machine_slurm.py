"""Runs a `zoo` command beside a real SLURM of one CPU: python -m tests.clusters.one_machine_slurm FOLDER ...

Start it as the first process of new network, process and host-name namespaces. The daemons then have
loopback alone, and end with it.
"""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

from zoo.cli.main import main

CONFIG = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=20
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
PlugStackConfig={folder}/none.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
KillWait=2
MessageTimeout=60
BatchStartTimeout=120
UnkillableStepTimeout=300
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=1
PartitionName=spare Nodes=localhost Default=YES PriorityTier=1
PartitionName=urgent Nodes=localhost PriorityTier=2 PreemptMode=off
"""


def wait_until(is_ready, what):
    deadline_s = time.monotonic() + 180
    while not is_ready():
        if time.monotonic() > deadline_s:
            sys.exit(f"{what} did not start")
        time.sleep(0.2)


def start(folder):
    if os.getpid() != 1:
        sys.exit("This needs namespaces of its own.")
    socket.sethostname("localhost")
    # With no address but 127.0.0.1, glibc answers none of SLURM's look-ups.
    subprocess.run(["ip", "address", "add", "127.0.0.2/8", "dev", "lo"], check=True)
    (folder / "slurm.conf").write_text(CONFIG.format(folder=folder))
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(64))
    for name in [name for name in os.environ if name.startswith(("SLURM", "SBATCH"))]:
        del os.environ[name]
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "log", "seed")]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.Popen(
        ["munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files], **quiet
    )
    wait_until((folder / "munge.socket").exists, "munge")
    for daemon in ("slurmctld", "slurmd"):
        subprocess.Popen([daemon, "-D"], **quiet)
    wait_until(
        lambda: b"idle\n" in subprocess.run(["sinfo", "-ho", "%T"], capture_output=True).stdout, "SLURM"
    )


if __name__ == "__main__":
    start(Path(sys.argv[1]))
    sys.exit(main(sys.argv[2:]))
