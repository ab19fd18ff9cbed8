"""modules.txt lists every module of the first release, with the names that are no longer defined in it."""

import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import ROOT
from zoo.moved import MOVED, current_name, with_current_targets
from zoo.runs.build import is_our_class

LINES = Path(__file__).with_name("modules.txt").read_text().splitlines()
RELEASED = {module: names.split() for module, _, names in (line.partition(":") for line in LINES)}


def test_every_released_module_imports_with_its_names():
    modules = {path: import_module(path) for path in RELEASED}
    assert [
        (path, n) for path, names in RELEASED.items() for n in names if not hasattr(modules[path], n)
    ] == []


def test_an_old_path_is_the_same_module_and_no_copy():
    from zoo.timeline.events import Event

    from zoo.data import audio
    from zoo.data.events import module

    assert audio is module
    assert audio.__spec__.name == "zoo.data.events.module"
    assert pickle.loads(b"czoo.timeline.events\nEvent\n.") is Event


def test_old_paths_work_as_a_first_import_and_bring_no_torch():
    script = """
import sys, zoo.timeline.rates
from zoo.io.audio import *
from zoo.runtime.events import EventStream
print(zoo.timeline.rates.rate_at.__name__, read_audio.__name__, "torch" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "rate_at read_audio False\n"


def test_the_helpers_that_the_formats_replaced_give_what_they_gave():
    import pandas as pd
    from zoo.io.exports import export_channels
    from zoo.io.label_tables import table_intervals

    from zoo.io.channels import Reading

    lines = ["start,duration,label", "1.5,0.5,exhale"]
    assert list(table_intervals(lines, Path("take.csv"), Reading())) == [(1.5, 2.0, "exhale", "")]
    table = pd.DataFrame({"SampleTimeFine": [0, 10_000, 20_000], "Acc_X": [1.0, 2.0, 3.0]})
    (channel,) = export_channels(table, [], Path("dot.csv"), Reading())
    assert (channel.unit, channel.sample_rate) == ("m/s2", pytest.approx(100))
    assert export_channels(table[["Acc_X"]], [], Path("other.csv"), Reading()) is None


def test_a_package_has_no_name_that_its_module_lacked():
    with pytest.raises(ImportError):
        from zoo.io.audio import no_such_name  # noqa: F401


def test_stored_targets_get_their_current_names():
    stored = {
        "a": [{"_target_": "zoo.data.audio.AudioData"}],
        "b": {"_target_": "my.Net"},
        "c": "zoo.io.audio.x",
    }
    assert with_current_targets(stored) == stored | {"a": [{"_target_": "zoo.data.events.module.AudioData"}]}
    assert current_name(current_name("zoo.tasks.events.EventsTask")) == "zoo.tasks.events.task.EventsTask"
    assert is_our_class("zoo.tasks.events.EventsTask")
    assert not is_our_class("zoo.data.audio.partial")


def test_the_zoo_itself_uses_no_old_path():
    sources = (path for path in (ROOT / "zoo").rglob("*.py"))
    imported = {name for path in sources for name in re.findall(r"from (\S+) import", path.read_text())}
    gone = {old for old, new in MOVED.items() if not new.startswith(f"{old}.")}
    assert imported & gone == set()
