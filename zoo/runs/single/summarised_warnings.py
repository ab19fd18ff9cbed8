"""Saying each kind of problem once, with a count, however many recordings have it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from zoo.errors import DataWarning

# What differs between warnings of one kind: paths, quoted text, lists, numbers and channels' names.
PARTICULARS = re.compile(r"/.*?\.\w+\b(?![/.\w])|'[^']*'|\[[^]]*\]|\S*[\d_/\\]\S*")


@contextmanager
def once_per_kind(said: set[str]) -> Iterator[None]:
    """Holds back the warnings of a block until its end. `said` has the kinds that were told before."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            yield
    finally:
        kinds: dict[str, dict[str, warnings.WarningMessage]] = {}
        for each in caught:
            kinds.setdefault(PARTICULARS.sub("", str(each.message)), {})[str(each.message)] = each
        for kind in [kind for kind in kinds if kind not in said]:
            (message, first), *others = kinds[kind].items()
            more = f" ({len(others)} more of this kind.)" if others else ""
            warnings.warn_explicit(message + more, first.category, first.filename, first.lineno)
            said.add(kind)
