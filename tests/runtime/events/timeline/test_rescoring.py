import pytest
from hypothesis import given
from hypothesis import strategies as st

from zoo.errors import UserError
from zoo.runtime.events.timeline.events import Event
from zoo.runtime.events.timeline.rescoring import ContextRescoring


def ending(end_s, confidence=0.9):
    return Event(end_s - 0.5, end_s, "exhale", confidence)


def test_a_run_keeps_its_confidence_and_strays_lose_theirs():
    run, pair, lone = [ending(1), ending(3, 0.8), ending(5)], [ending(20), ending(22, 0.8)], [ending(40)]
    weighed = ContextRescoring(reach_s=5, count=2, enough=0.8).flush([*run, *pair, *lone])
    assert weighed[:3] == run
    assert [event.confidence for event in weighed[3:]] == pytest.approx([0.9 * 0.5, 0.8 * 0.5625, 0])


def test_only_the_start_of_a_run_has_to_wait():
    rescoring = ContextRescoring(reach_s=5, count=2, enough=0.8)
    assert [len(rescoring.feed([ending(end_s)], end_s)) for end_s in (1, 3, 5, 7, 9)] == [0, 0, 3, 1, 1]


@given(st.lists(st.tuples(st.floats(0.01, 8), st.floats(0, 1)), max_size=25))
def test_events_one_by_one_give_what_all_at_once_do(gaps_and_confidences):
    rescoring, events, streamed, end_s = ContextRescoring(reach_s=5), [], [], 0.0
    for gap_s, confidence in gaps_and_confidences:
        events.append(ending(end_s := end_s + gap_s, confidence))
        streamed += rescoring.feed(events[-1:], end_s)
    assert streamed + rescoring.flush([]) == ContextRescoring(reach_s=5).flush(events)


@pytest.mark.parametrize(
    "settings", [{"reach_s": 0}, {"reach_s": 5, "count": 0}, {"reach_s": 5, "enough": 2}]
)
def test_settings_that_mean_nothing_are_refused(settings):
    with pytest.raises(UserError, match=r"model\.context_rescoring"):
        ContextRescoring(**settings)
