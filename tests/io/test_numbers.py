import pytest

from zoo.io.numbers import in_words


@pytest.mark.parametrize(
    ("name", "words"),
    [("speed_m_s", "speed (m/s)"), ("time_s", "time (s)"), ("rate_per_min", "rate (/min)"), ("gaps", "gaps")],
)
def test_a_heading_states_the_unit_of_its_column(name, words):
    assert in_words(name) == words
