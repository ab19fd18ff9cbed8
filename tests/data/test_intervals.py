import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from zoo.data.intervals import contains, covered_s, difference, intersection, total_s, union

pairs = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=6)
MIDDLES = np.arange(30) + 0.5


def mask(spans):
    return np.array([any(start < time < end for start, end in spans) for time in MIDDLES])


@given(pairs, pairs)
def test_the_operations_agree_with_masks(first, second):
    a, b = union(first), union(second)
    assert (contains(a, MIDDLES) == mask(first)).all()
    assert (contains(intersection(a, b), MIDDLES) == (mask(first) & mask(second))).all()
    assert total_s(difference(a, b)) == (mask(first) & ~mask(second)).sum()


@given(pairs, st.integers(0, 25))
def test_the_time_covered_in_a_window(spans, start):
    covered = covered_s(union(spans), np.array([start]), np.array([start + 5]))
    assert covered.tolist() == [mask(spans)[start : start + 5].sum()]
