"""The page of `zoo herd`."""

from collections.abc import Mapping

import pandas as pd

from zoo.errors import UserError, warn
from zoo.extras import needing
from zoo.herd.alarm import AlarmRule
from zoo.herd.diagnoses import NEUTROPHILS_PER_UL, correlations
from zoo.report.page import Section

FILLED_IN = "Hours with no recording are filled in by the pen's daily rhythm."


def herd_sections(
    pens: Mapping[str, pd.DataFrame],
    overview: pd.DataFrame,
    alarms: pd.DataFrame,
    diagnoses: pd.DataFrame | None,
    rule: AlarmRule,
) -> list[Section]:
    text = (
        f"An alarm begins when the count reaches {rule.ratio:g} times the pen's baseline (its median over "
        f"{rule.baseline_days} days, up to a day ago) and is more than chance would give."
    )
    listed = (
        alarms.fillna({"end": "still on"}).round(0).rename(columns={"highest_count_24h": "highest count"})
    )
    try:
        with needing("Drawing the counts"):
            from zoo.report.herd_figures import diagnoses_figure, pen_figure
    except UserError as error:  # the alarms are worth having without it
        warn(str(error))
        counts, scatter = Section("Counts", str(error)), []
    else:
        figures = [
            pen_figure(pen, watched, None if diagnoses is None else diagnoses[diagnoses.pen == pen])
            for pen, watched in pens.items()
        ]
        counts = Section("Counts", FILLED_IN, figures=figures)
        scatter = [] if diagnoses is None else [diagnoses_figure(diagnoses)]
    sections = [
        Section("Pens now", tables=[overview]),
        counts,
        Section(
            "Alarms", text if len(alarms) else f"There were none. {text}", [listed] if len(alarms) else []
        ),
    ]
    if diagnoses is not None:
        text = (
            f"A calf is diagnosed at more than {NEUTROPHILS_PER_UL} neutrophils per microlitre. Each test "
            "day is paired with its last count. Days that follow each other are not independent evidence."
        )
        sections.append(Section("Diagnoses", text, [correlations(diagnoses)], scatter))
    return sections
