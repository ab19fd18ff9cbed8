"""Each variant against a baseline setting: within blocks, and pooled over them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass

import pandas as pd

from zoo.errors import UserError
from zoo.runs.grid.leaderboard import mean_of
from zoo.runs.grid.study import FOLD_KEYS, SEED_KEYS, Run, Study, grouped
from zoo.scoring.statistics import Alternative, Estimate, blocked_effect, holm, unpaired_effect

ALPHA = 0.05


@dataclass(frozen=True)
class Effects:
    metric: str
    baseline: str
    block: str | None
    within: pd.DataFrame  # a row for each variant, threshold rule and block
    pooled: pd.DataFrame  # a row for each variant and rule; empty without blocks
    notes: Sequence[str]


def effects(study: Study, metric: str, baseline: Mapping[str, str], block: str | None) -> Effects:
    """Variants meet the baseline at equal values of every other axis. Folds are the default blocks."""
    block = block or next((key for key in FOLD_KEYS if len(grouped(study.runs, [key])) > 1), None)
    if block in baseline:
        raise UserError(f"--block {block} is the setting under test. Choose another, such as fold.")
    reference = tuple(value_among(study, key, value) for key, value in baseline.items())
    others = [axis for axis in study.axes if axis not in (*baseline, block)]
    alternative: Alternative = "greater" if study.higher_is_better(metric) else "less"
    within, pooled = [], []
    for context, runs in grouped(study.runs, others).items():
        variants = grouped(runs, list(baseline))
        controls = variants.pop(reference, [])
        for values, treated in variants.items():
            name = " ".join(f"{k}={v}" for k, v in zip([*baseline, *others], values + context, strict=True))
            for rule, key in _keys_by_rule([*treated, *controls], metric).items():
                label = {"variant": name, "rule": rule}
                blocks = _by_block(treated, controls, key, block, alternative)
                within += [label | {"block": b, "seeds": n} | asdict(e) for b, (n, e) in blocks.items()]
                if block and blocks:
                    overall = blocked_effect([each.value for _, each in blocks.values()], alternative)
                    pooled.append(label | {"blocks": len(blocks)} | asdict(overall))
    described = " ".join(f"{key}={value}" for key, value in zip(baseline, reference, strict=True))
    if not within:
        raise UserError(f"No run with a test/{metric} has a counterpart with {described} and the same fold.")
    notes = [
        *_too_few(pd.DataFrame(pooled), "blocks", "the sign-flip test"),
        *_too_few(
            pd.DataFrame(within), "seeds", "the permutation test" + (" within a block" if block else "")
        ),
    ]
    return Effects(metric, described, block, _table(within), _table(pooled), notes)


def value_among(study: Study, key: str, typed: str) -> str:
    values = [value for (value,) in grouped(study.runs, [key])]
    for value in values:
        with suppress(ValueError):
            if value == typed or float(value) == float(typed):
                return value
    raise UserError(f"--baseline: no run has {key}={typed}. Choose from {', '.join(values)}.")


def _keys_by_rule(runs: Sequence[Run], metric: str) -> dict[str, str]:
    """The metric under each threshold rule, for a task that has such rules."""
    settings = runs[0].settings
    rules = [settings.get("task.rule"), *(settings.get("task.other_rules") or ())]
    keys = {rule: f"test/{rule}/{metric}" for rule in rules if rule}
    shared = {rule: key for rule, key in keys.items() if any(key in run.metrics for run in runs)}
    own_rules_differ = len(grouped(runs, ["task.rule"])) > 1  # then the rule is what is being compared
    return shared if shared and not own_rules_differ else {"": f"test/{metric}"}


def _by_block(
    treated: Sequence[Run], controls: Sequence[Run], key: str, block: str | None, alternative: Alternative
) -> dict[str, tuple[int, Estimate]]:
    """Each block's effect, and the number of seeds on its smaller side."""
    sides = [
        grouped([r for r in runs if key in r.metrics], [block] if block else [])
        for runs in (treated, controls)
    ]
    blocks = {}
    for value in (value for value in sides[0] if value in sides[1]):
        seeds = [list(grouped(side[value], SEED_KEYS).values()) for side in sides]
        # A seed's score is its mean over the folds that all have, so a lost job cannot pass for an effect.
        folds = set.intersection(*(set(grouped(runs, FOLD_KEYS)) for side in seeds for runs in side))
        if folds:
            variant, baseline = (
                [mean_of([run for run in runs if run.at(FOLD_KEYS) in folds], key) for runs in side]
                for side in seeds
            )
            blocks["".join(value)] = min(map(len, seeds)), unpaired_effect(variant, baseline, alternative)
    return blocks


def _table(rows: Sequence[Mapping[str, object]]) -> pd.DataFrame:
    """The tests of one table are one family."""
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows).rename(columns={"value": "effect"}).drop(columns="smallest_p")
    unused = [column for column in ("rule", "block") if column in table and not table[column].any()]
    return table.drop(columns=unused).assign(p_holm=holm(table["p"].tolist()))


def _too_few(table: pd.DataFrame, units: str, test: str) -> list[str]:
    if table.empty:
        return []
    notes, made = [], table.dropna(subset="p")
    if len(made) < len(table):
        notes.append(f"Too few {units} for {test} and its interval: they need 2 or more.")
    if made.empty:
        return notes
    weakest, floor = made.loc[made["smallest_p"].idxmax()], made["smallest_p"].min() * len(made)
    if weakest["smallest_p"] >= ALPHA:
        notes.append(
            f"Too few {units} for {test}: with {weakest[units]}, p cannot fall below "
            f"{weakest['smallest_p']:.3g}, and the bootstrap interval is too narrow."
        )
    elif floor >= ALPHA:
        notes.append(
            f"Too few {units} for {test} to survive Holm's correction for {len(made)} tests: "
            f"the corrected p cannot fall below {min(floor, 1):.3g}."
        )
    return notes
