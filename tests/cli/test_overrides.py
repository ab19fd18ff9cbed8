import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import refusal
from zoo.cli.overrides import listed_values, parse, with_quotes


@given(st.text("ab1 ,=é日()[]'\"\\/.:#%", max_size=12), st.sampled_from(["out", "run", "data.root"]))
def test_any_path_arrives_as_typed(tail, key):
    (argument,) = with_quotes([f"{key}=/{tail}"], multirun=False)
    assert parse(argument).value() == f"/{tail}"


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("out=007", "007"),
        ("out=[old] runs", "[old] runs"),
        ("out='a, b'", "a, b"),
        ('out="a=b"', "a=b"),
        ("out=runs/${name}", "runs/${name}"),
        ("data.root=null", None),
        ("name=Zoë", "Zoë"),
        ("data.classes=[a,b]", ["a", "b"]),
        ("model.lr=1e-3", 1e-3),
    ],
)
def test_values_keep_their_meaning(typed, value):
    assert parse(*with_quotes([typed], multirun=False)).value() == value


def test_in_a_grid_a_comma_sweeps_unless_the_path_exists(tmp_path):
    (swept,) = with_quotes(["data.root=é,b c"], multirun=True)
    assert [parse(f"k={value}").value() for value in listed_values(parse(swept))] == ["é", "b c"]
    (tmp_path / "a,b").mkdir()
    assert parse(*with_quotes([f"data.root={tmp_path}/a,b"], multirun=True)).value() == f"{tmp_path}/a,b"


def test_a_path_that_the_shell_split_is_shown_quoted(capsys):
    assert "'data.root=my data'" in refusal(capsys, "train", "data.root=my", "data")


def test_the_quoting_that_an_error_shows_works(capsys):
    message = refusal(capsys, "train", "name=[a b")
    assert parse(*with_quotes(shlex.split(message.partition("twice: ")[2]), False)).value() == "[a b"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("train model.detph=3 trainer.max_epoch=1", "Did you mean model.depth?"),
        ("train lr=0.1", "Did you mean model.lr?"),
        ("train -m batchsize=2,4", "Did you mean data.batch_size?"),
        ("train experimnt=breath_tcn", "Did you mean experiment?"),
        ("train experiment=breath_tnc", "Did you mean breath_tcn?"),
        ("train launcher=jolbib", "Did you mean joblib?"),
        ("evaluate rn=x", "Did you mean run?"),
        ("train fold=0,1", "Add -m"),
    ],
)
def test_a_mistyped_command_is_told_the_remedy(arguments, expected, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert expected in refusal(capsys, *arguments.split())
    assert not list(tmp_path.iterdir())
