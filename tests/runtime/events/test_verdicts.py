"""What users see of `quality` and `accepted`."""

import io
import json
import sys
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
import soundfile
from matplotlib import pyplot

from tests.bundles import LOUDNESS, breaths, edit_manifest, joined, write_bundle
from tests.support import zoo
from zoo import load
from zoo.errors import UserError
from zoo.runtime.events.predictor import EventPredictor
from zoo.tasks.events.quality import USUAL


def accepting_from(quality):
    return LOUDNESS.using("envelope", rate_quality=asdict(replace(USUAL, accept_from=quality)))


STEADY_THEN_RAGGED = np.concatenate(
    [breaths(16), *(breaths(s, cycle_s=s) for s in (1.2, 1.0, 2.8, 3.0, 1.0, 1.2))]
)


def test_the_summary_takes_the_accepted_rates_alone():
    result = EventPredictor(accepting_from(0.8), None).predict(STEADY_THEN_RAGGED, 8000)
    rates = result.to_dataframe("rate")
    assert list(rates) == ["time_s", "rate_per_min", "label", "quality", "accepted"]
    assert rates[rates.label == "exhale"].rate_per_min.median() > 20
    assert result.summary["exhale/rate_per_min"] == pytest.approx(15, abs=0.3)
    assert (result.summary["rates"], result.summary["accepted_rates"]) == (len(rates), rates.accepted.sum())


def test_a_model_without_quality_invents_none():
    result = EventPredictor(LOUDNESS, None).predict(breaths(), 8000)
    assert list(result.to_dataframe("rate")) == ["time_s", "rate_per_min", "label"]
    assert "accepted_rates" not in result.summary


@pytest.mark.parametrize("chunks", [1, 7, 300])
def test_a_stream_gives_the_same_verdicts(chunks):
    model = EventPredictor(accepting_from(0.8), None)
    whole, stream = model.predict(STEADY_THEN_RAGGED, 8000), model.stream(8000)
    parts = [*map(stream.feed, np.array_split(STEADY_THEN_RAGGED, chunks)), stream.flush()]
    pd.testing.assert_frame_equal(joined(parts)["rate"], whole.tables["rate"], check_exact=True)
    assert parts[-1].summary == {key: whole.summary[key] for key in ("rates", "accepted_rates")}


@pytest.mark.parametrize(("accept_from", "none"), [(0.5, False), (1.0, True)])
def test_every_way_out_says_when_no_rate_is_accepted(accept_from, none, tmp_path, capsys, monkeypatch):
    bundle, take = write_bundle(tmp_path / "bundle", accepting_from(accept_from)), tmp_path / "take.wav"
    soundfile.write(take, breaths(), 8000)
    result = load(bundle).predict(take)
    assert (result.summary["exhale/rate_per_min"] is None) == none
    figure = result.plot()
    assert (figure.axes[1].get_title("left") == "no accepted rate") == none
    pyplot.close(figure)

    assert zoo("predict", str(bundle), str(take), "--out", str(tmp_path / "out")) == 0
    assert ("No accepted rate" in capsys.readouterr().out) == none

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(take.read_bytes()))))
    assert zoo("predict", str(bundle), "-") == 0
    printed = capsys.readouterr()
    assert ("No accepted rate" in printed.err) == none
    rows = [row for row in map(json.loads, printed.out.splitlines()) if row["table"] == "rate"]
    assert [row["accepted"] for row in rows] == result.to_dataframe("rate").accepted.tolist()


@pytest.mark.parametrize("damage", [{"accept_from": "high"}, {"right": {"luck": 1}}, {"breathing": None}])
def test_damaged_numbers_are_refused_when_the_bundle_opens(damage, tmp_path):
    spec = accepting_from(0.8)
    bundle = write_bundle(tmp_path, spec)
    edit_manifest(bundle, parameters=spec.parameters | {"rate_quality": asdict(USUAL) | damage})
    with pytest.raises(UserError, match="damaged"):
        load(bundle)
