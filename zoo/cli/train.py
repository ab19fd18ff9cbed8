"""zoo train"""

from collections.abc import Sequence

from omegaconf import DictConfig

from zoo.cli.console import override, print_table, short
from zoo.cli.hydra_app import quieten_lightning, run_with_hydra


def main(arguments: Sequence[str]) -> None:
    run_with_hydra("train", job, arguments)


def job(config: DictConfig) -> None:
    from zoo.runs.train import train  # here, so that --help and a misspelt key do not wait for torch

    quieten_lightning()
    outcome = train(config)
    if outcome.summary is None:
        print(outcome.title)
    else:
        print_table(outcome.title, outcome.summary, outcome.notes)
    print(f"Report: {short(outcome.folder / 'report.html')}")
    print(f"Next:   zoo export {override('run', outcome.folder)}")
