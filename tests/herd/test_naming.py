from datetime import datetime
from pathlib import PurePosixPath

import pytest

from zoo.errors import UserError
from zoo.herd.naming import Naming, Origin

TOP, NOON = PurePosixPath("/data/barn"), datetime(2024, 3, 1, 12, 5)


@pytest.mark.parametrize(
    ("path", "pattern", "pen"),
    [
        ("pen 3/20240301_120500", None, "pen 3"),
        ("12/2024-03-01/20240301_120500T", None, "12"),
        ("farm/a/2024/03/01/12-05-00", None, "farm/a"),
        ("2024-03-01/a/2024-03-01T12.05", None, "a"),
        ("24F319055FDF2F5B_20240301_120500", None, "24F319055FDF2F5B"),
        ("pen2_20240301120500", None, "pen2"),
        ("20240301_120500", None, "barn"),
        ("a/65E1C46C", None, "a"),
        ("x/mic_b_01.03.24_1205", "mic_{pen}_%d.%m.%y_%H%M", "b"),
        ("c/20240301/rec(7)-20240301-1205", "{pen}/%Y%m%d/*-%Y%m%d-%H%M", "c"),
        ("20240301_1205", "{pen}/%Y%m%d_%H%M", "barn"),
    ],
)
def test_pen_and_time(path, pattern, pen):
    assert Naming(pattern).origin(PurePosixPath(path), TOP) == Origin(pen, NOON)


@pytest.mark.parametrize("path", ["a/take1", "a/20241301_120000", "a/01022024_120000"])
def test_a_name_with_no_clear_time_has_none(path):
    assert Naming().origin(PurePosixPath(path), TOP) is None


@pytest.mark.parametrize("pattern", ["{pen}/%H%M", "{barn}/%Y%m%d%H", "%Y%j%H"])
def test_a_pattern_that_cannot_work_is_refused(pattern):
    with pytest.raises(UserError, match="--pattern"):
        Naming(pattern)
