"""From a config to its data and its model."""

from typing import Any

from lightning import seed_everything
from omegaconf import DictConfig, OmegaConf

from zoo.data.lineage import Lineage
from zoo.data.module import ZooData
from zoo.data.signals.module import SignalData
from zoo.errors import UserError
from zoo.models.base import Model
from zoo.models.building import build, is_our_class
from zoo.models.callbacks import callbacks_of
from zoo.models.network import Network
from zoo.models.optimisation import check_optimisation
from zoo.models.own_module import OwnModule
from zoo.runs.own_code import missing_for_scoring, plain_class, takes_spec
from zoo.runs.settings import BOOKKEEPING, TRAINING_GROUPS
from zoo.runs.single.fine_tuning import initialise, starting_spec
from zoo.runs.single.lineage import ancestors_of
from zoo.runtime.bundle import Bundle
from zoo.runtime.spec import Spec
from zoo.scoring.direction import higher_is_better

__all__ = ["build", "build_model", "build_split_data", "build_untrained", "is_our_class"]


def build_split_data(config: DictConfig) -> ZooData:
    if plain_class(config, "data"):
        raise UserError(str(missing_for_scoring(config)))
    if not isinstance(data := build(config, "data"), ZooData):
        raise UserError(f"The data config builds a {type(data).__name__}, which is no LightningDataModule.")
    if config.get("init") and isinstance(data, SignalData):
        data.fill_in_from(Bundle.open(str(config.init)).spec)
    data.divide(build(config, "split"))
    data.settings = {group: _plain(config[group]) for group in ("data", "split")}
    return data


def build_model(config: DictConfig, spec: Spec) -> Model:
    if kind := plain_class(config, "model"):
        given = {"spec": spec} if takes_spec(kind) else {}
        model: Model = OwnModule(spec, build(config, "model", **given))
    else:
        model = build(config, "model", spec)
    if not isinstance(model, Model):
        raise UserError(f"The model config builds a {type(model).__name__}. Derive it from zoo.Network.")
    if isinstance(model, Network):
        # Outside a Hydra job, a name that is not yet resolved has no value.
        unused = (*BOOKKEEPING, *(["name"] if OmegaConf.is_interpolation(config, "name") else []))
        model.adopt({key: _plain(config[key]) for key in map(str, config) if key not in unused})
    return model


def build_untrained(config: DictConfig, data: ZooData) -> Model:
    """The model as a training begins with it, with every setting of that training checked."""
    if direction := config.get("direction"):
        higher_is_better(config.task.objective, direction)  # refuses anything but min and max
    seed_everything(config.seed, verbose=False)
    model = build_model(config, starting_spec(data.spec(), config.get("init")))
    if config.get("init"):
        initialise(model, str(config.init))
    model.lineage = Lineage(ancestors=ancestors_of(config, model.spec)).including(data.split.learned_from)
    if isinstance(model, Network):
        model.note_data(data)
        check_optimisation(model)
        callbacks_of(model)
    elif chosen := [group for group in (*TRAINING_GROUPS, "loss") if config.get(group)]:
        raise UserError(f"{config.name} trains no network, so it has no use for {chosen[0]}. Leave that out.")
    model.lineage.exposure_of_test(data.split).warn()
    return model


def _plain(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value
