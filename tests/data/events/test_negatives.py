from pathlib import Path

import numpy as np
import pytest

from zoo.data.events.labelled_audio import LabelledAudio
from zoo.data.events.negatives import BACKGROUND, BackgroundNoise, find_background, kind_of
from zoo.data.recordings import Recording
from zoo.data.splits import PARTS, KFold, NoTest
from zoo.errors import UserError


def written(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(str(path))
    return path


@pytest.fixture
def people(tmp_path):
    return [Recording(f"p{n}", written(tmp_path / f"p{n}.wav"), f"p{n}") for n in range(10)]


@pytest.fixture
def sounds(tmp_path):
    for part in PARTS:
        for number in range(4):
            written(tmp_path / "sounds" / part / "wind" / f"{part}-{number}.wav")
    return tmp_path / "sounds"


def folders(recordings):
    return [each.path.parent.parent.name for each in recordings if each.condition == BACKGROUND]


def test_a_divided_folder_keeps_its_parts_in_every_fold(people, sounds):
    found = find_background(sounds, None)
    assert {kind_of(sound) for sound in found} == {"wind"}
    for fold in range(5):
        split = KFold(fold=fold)(people, found)
        assert [folders(split[part]) for part in PARTS] == [[part] * 4 for part in PARTS]


def test_a_final_model_does_not_hear_the_test_sounds(people, sounds):
    split = NoTest()(people, find_background(sounds, None))
    assert [folders(split[part]) for part in PARTS] == [["train"] * 4, ["val"] * 4, []]


def test_a_source_in_two_parts_is_refused(sounds):
    with pytest.raises(UserError, match="share a source"):
        find_background(sounds, r"-(\d)")


def test_noise_is_drawn_by_kind_however_few_files_a_kind_has():
    def sound(kind, number):
        return Recording(f"{kind}{number}", Path(kind, f"{number}.wav"), kind, condition=BACKGROUND)

    def load(recording):
        return LabelledAudio(np.full(5, recording.subject == "wind", np.float32), 8000)

    noise = BackgroundNoise([sound("wind", 0), *(sound("speech", n) for n in range(50))], load)
    rng = np.random.default_rng(0)
    for kinds, wind_share in ((["wind", "absent"], 1), (["speech"], 0), (["absent"], 0.5), ([], 0.5)):
        assert np.mean([noise(12, rng, kinds) for _ in range(200)]) == pytest.approx(wind_share, abs=0.1)
