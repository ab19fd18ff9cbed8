"""The C of models on fixed windows: networks and forests, on this machine and on a Cortex-M4."""

import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestRegressor

from tests.export.c.support import Built, needs_emulator
from tests.export.pipeline.support import network_of
from zoo.errors import UserError
from zoo.export.c.check import check_c
from zoo.export.c.text import identifiers
from zoo.export.pipeline.check import predicted
from zoo.models.signals.forest import _as_onnx
from zoo.runtime.inputs.sensors import SensorInput
from zoo.runtime.spec import Spec
from zoo.runtime.window_predictor import FOREST, graph_inputs

RATE, LENGTH, CHANNELS = 20, 40, ["x", "y */ \\"]
CLASSES = ["rest", '=1+1 "ü", ??/ %s', "int"]  # users' names are no code and no formula
WEIGHTS = np.random.default_rng(0).normal(0, 0.3, (len(CHANNELS) * LENGTH, len(CLASSES))).astype(np.float32)


def spec_of(task, method, hop, **parameters):
    sensors = SensorInput(CHANNELS, ["", ""], RATE).parameters()
    spec = Spec(task, RATE, CHANNELS, CLASSES if task == "classes" else [])
    return spec.using(method, window=LENGTH, hop=hop, **sensors, **parameters)


def linear(windows):
    return np.where(np.isfinite(windows), windows, 0).reshape(-1, len(WEIGHTS)) @ WEIGHTS


def noise(samples):
    return np.random.default_rng(samples).normal(size=(len(CHANNELS), samples)).astype(np.float32)


@pytest.fixture(scope="module")
def classifier(tmp_path_factory):
    spec = spec_of("classes", "windows", 15, multi_label=False, smoothing=2, temperature=1.5)
    return Built(tmp_path_factory.mktemp("classes"), spec, network_of(linear))


@given(samples=st.integers(1, 8 * LENGTH), gap_at=st.integers(0, 8 * LENGTH))
@settings(max_examples=25)
def test_classes_agree_at_any_length_and_around_gaps(classifier, samples, gap_at):
    recording = noise(samples)
    recording[:, gap_at : gap_at + 2 * LENGTH] = np.nan
    classifier.agreed(recording)


def test_every_class_keeps_its_name(classifier):
    assert set(classifier.agreed(noise(100 * LENGTH)).label) == set(CLASSES)
    assert identifiers(["p_a b", "p_a-b", "int", "3", "ü"]) == [
        "p_a_b",
        "p_a_b_",
        "column_int",
        "column_3",
        "column__",
    ]


def test_values_agree_where_windows_do_not_touch(tmp_path):
    targets = [{"name": name} for name in CLASSES]
    spec = spec_of("values", "windows", LENGTH + 7, targets=targets, interval={"reach": {"rest": 0.5}})
    assert len(Built(tmp_path, spec, network_of(linear)).agreed(noise(10 * LENGTH))) == 8


def test_a_forest_agrees_with_its_features(tmp_path):
    spec = spec_of("classes", FOREST, 20, multi_label=False)
    features = graph_inputs(spec, noise(200 * LENGTH).reshape(200, len(CHANNELS), LENGTH))
    labels = np.eye(len(CLASSES))[features[:, : len(CLASSES)].argsort(0).argsort(0).argmax(1)]
    forest = RandomForestRegressor(5, min_samples_leaf=3, random_state=0).fit(features, labels)
    model = Built(tmp_path, spec, _as_onnx(forest, features[:1], len(CLASSES)))
    assert set(model.agreed(noise(30 * LENGTH)).label) == set(CLASSES)
    assert len(model.agreed(0 * noise(LENGTH))) == 1  # only a tiny constant keeps its features from NaN


FIRMWARE = """
#include <stdio.h>
#include "vitalzoo.h"
int main(void) {
    static float samples[%d][VITALZOO_CHANNELS];
    vitalzoo_row row;
    size_t count = fread(samples, sizeof *samples, sizeof samples / sizeof *samples, stdin);
    for (int recording = 0; recording < 2; recording++) {
        vitalzoo_init();
        for (size_t at = 0; at <= count; at++) {
            if (at == count) vitalzoo_finish();
            else if (!vitalzoo_push(samples[at], 1)) return 1;
            while (vitalzoo_take(&row))
                if (row.table == VITALZOO_TABLE_EVENTS)
                    printf("%%g %%d\\n", row.as.events.end_s, row.as.events.label);
        }
    }
    return 0;
}
"""


def test_firmware_builds_without_warnings_and_takes_bouts_sample_by_sample(classifier, tmp_path):
    recording, sources = noise(30 * LENGTH), classifier.sources
    (tmp_path / "firmware.c").write_text(FIRMWARE % recording.shape[1])
    assert [path.name for path in sources.glob("*.h")] == ["vitalzoo.h"]
    model = [path for path in sources.glob("*.c") if path.name != "main.c"]
    flags = [
        "-std=c99",
        "-pedantic",
        "-Wall",
        "-Werror",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover",
    ]
    subprocess.run(["cc", *flags, "-I", sources, *model, "firmware.c", "-lm"], cwd=tmp_path, check=True)
    printed = subprocess.check_output([tmp_path / "a.out"], input=recording.T.tobytes()).decode()
    bouts = predicted(classifier.spec, recording, classifier.graph).to_dataframe("events")
    assert len(bouts) > 5
    assert printed.splitlines() == 2 * [f"{b.end_s:g} {CLASSES.index(b.label)}" for b in bouts.itertuples()]


def test_main_refuses_half_a_sample(classifier):
    done = subprocess.run([classifier.sources.with_name("predict")], input=bytes(12), capture_output=True)
    assert (done.returncode, b"ends within a sample" in done.stderr) == (1, True)


@needs_emulator
def test_a_cortex_m4_gives_the_same_rows_and_is_measured(classifier):
    entry = check_c(classifier.sources, classifier.spec, classifier.graph, None, [])
    measured, macs_per_s = entry["cortex_m4"], WEIGHTS.size * RATE / 15
    assert entry["parity"]["passed"]
    assert measured["rows"] > 10
    assert WEIGHTS.nbytes < measured["flash_bytes"] < 30_000
    assert 4 * len(WEIGHTS) + measured["stack_bytes"] < measured["ram_bytes"] < 8000
    assert 3 * macs_per_s < measured["instructions_per_s"] < 200 * macs_per_s


def test_c_that_decodes_otherwise_fails_the_check(classifier):
    with pytest.raises(UserError, match="c/ decodes"):
        check_c(classifier.sources, classifier.spec.using("windows", smoothing=1), classifier.graph, None, [])
