"""The manual's links lead somewhere, and its example of a new model works."""

import re
import sys

import pytest

from tests.support import EXPERIMENTS, ROOT, read_json, zoo
from zoo.cli.list import START_FROM

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_experiment_names_exist(page):
    text = page.read_text()
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor
    named = {name for names in re.findall(r"experiment=([\w,]+)", text) for name in names.split(",")}
    assert named - {"breath_gru"} <= set(EXPERIMENTS)


def test_a_new_model_needs_one_class_and_one_yaml_file(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "extending.md").read_text()
    for name, content in re.findall(r"```(?:python|yaml)\n# (\S+)\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", list(sys.path))
    train, export = (line.split() for line in re.findall(r"^zoo (.+gru)$", text, re.MULTILINE))
    assert zoo(*train, "debug=fast", "logger=csv") == 0
    assert zoo(*export) == 0
    assert read_json(tmp_path / "runs/gru/bundle/bundle.json")["name"] == "breath_gru"


def test_zoo_list_describes_every_experiment(capsys):
    assert zoo("list") == 0
    listing = capsys.readouterr().out
    for experiment in EXPERIMENTS:
        assert re.search(rf"{experiment}( \*)? +\w+ \w+", listing)
    assert set(re.findall(r"(\w+) \* ", listing)) == set(START_FROM)
