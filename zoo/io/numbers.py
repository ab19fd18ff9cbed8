"""Numbers as people read them."""

import math


def format_cell(value: object) -> str:
    """Three significant digits, whole numbers as they are, and a dash for what is missing."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() or abs(value) >= 1000 else f"{value:#.3g}".rstrip(".")
    return str(value)
