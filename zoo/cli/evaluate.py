"""zoo evaluate"""

from collections.abc import Sequence

from omegaconf import DictConfig

from zoo.cli.console import print_table, short
from zoo.cli.hydra_app import quieten_lightning, run_with_hydra


def main(arguments: Sequence[str]) -> None:
    run_with_hydra("evaluate", job, arguments)


def job(options: DictConfig) -> None:
    from zoo.runs.single.evaluate import evaluate

    quieten_lightning()
    outcome = evaluate(options)
    print_table(outcome.title, outcome.summary, outcome.notes)
    print(f"Report: {short(outcome.folder / 'report.html')}")
