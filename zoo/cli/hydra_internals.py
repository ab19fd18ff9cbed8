"""All that we take from `hydra._internal`, which may change in any release. A test watches it.

Hydra's public `compose` knows neither the command line's flags nor `--config-dir`.
"""

from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import SearchPathQuery
from hydra.types import RunMode
from omegaconf import DictConfig


def argument_parser() -> ArgumentParser:
    return get_args_parser()


def compose(config_path: str, config_dir: str | None, name: str, overrides: Sequence[str]) -> DictConfig:
    """The config of one job with Hydra's own node, as `hydra.main` would find it."""
    search_path = create_config_search_path(config_path)
    if config_dir:
        folder = f"file://{Path(config_dir).absolute()}"
        search_path.prepend("command-line", folder, SearchPathQuery(provider="schema"))
    return ConfigLoaderImpl(search_path).load_configuration(name, list(overrides), RunMode.RUN)
