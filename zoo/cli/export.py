"""zoo export"""

import shlex
from collections.abc import Sequence

from omegaconf import DictConfig

from zoo.cli.console import short
from zoo.cli.hydra_app import quieten_lightning, run_with_hydra


def main(arguments: Sequence[str]) -> None:
    run_with_hydra("export", job, arguments)


def job(options: DictConfig) -> None:
    from zoo.export.bundle import export

    quieten_lightning()
    bundle = short(export(options))
    print(f"Bundle: {bundle}")
    print(f"Next:   zoo predict {shlex.quote(str(bundle))} INPUT --out predictions")
