"""From a config to the objects that it describes."""

from pathlib import Path
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import DictConfig, OmegaConf

from zoo.data.module import ZooData
from zoo.errors import UserError
from zoo.models.base import Model
from zoo.runtime.spec import Spec

PATH_KEYS = ("data.root", "data.background", "data.negatives")


def build(config: DictConfig, group: str, *arguments: Any, **keywords: Any) -> Any:
    """Instantiate one group. Its constructor is its schema, so an unknown key fails here, before any work."""
    try:
        return instantiate(config[group], _partial_=True, _convert_="all")(*arguments, **keywords)
    except InstantiationException as error:
        cause = error.__cause__ or error
        if isinstance(cause, UserError | OSError):
            raise cause from None
        raise UserError(f"The {group} config cannot be used: {cause}") from error
    except (TypeError, ValueError) as error:
        raise UserError(f"The {group} config cannot be used: {error}") from error


def build_split_data(config: DictConfig) -> ZooData:
    data = build(config, "data")
    data.divide(build(config, "split"))
    return data


def build_model(config: DictConfig, spec: Spec) -> Model:
    return build(config, "model", spec)


def resolved(config: DictConfig) -> DictConfig:
    """A copy with no interpolations and absolute data paths, which means the same from any folder."""
    copy = OmegaConf.create(OmegaConf.to_container(config, resolve=True, throw_on_missing=True))
    assert isinstance(copy, DictConfig)
    for key in PATH_KEYS:
        if value := OmegaConf.select(copy, key):
            many = OmegaConf.is_list(value)
            paths = [str(Path(str(path)).expanduser().absolute()) for path in (value if many else [value])]
            OmegaConf.update(copy, key, paths if many else paths[0], merge=False)
    return copy
