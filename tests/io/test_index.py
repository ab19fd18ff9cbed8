import pytest

from zoo.errors import DataWarning
from zoo.io.index import number_in


@pytest.mark.parametrize(
    "cell", ["1500.5", "1500,5", "1,500.5", "1.500,5", "1\xa0500.5", "1'500.5", "15.005e2"]
)
def test_a_number_reads_alike_however_it_was_typed(cell):
    assert number_in(cell) == 1500.5


def test_a_comma_that_could_group_thousands_is_warned_of():
    with pytest.warns(DataWarning, match="decimal comma"):
        assert number_in("1,500") == 1.5
    assert number_in("1,500,000") == 1_500_000


@pytest.mark.parametrize("cell", ["1.2.3", "14.03.2024", "about 3", ""])
def test_other_text_is_no_number(cell):
    with pytest.raises(ValueError, match=r"no number|could not convert"):
        number_in(cell)
