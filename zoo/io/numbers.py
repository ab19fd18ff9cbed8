"""Numbers and their headings as people read them."""

import math

UNITS = {"_per_min": "/min", "_mmol_l": "mmol/l", "_m_s": "m/s", "_bpm": "bpm", "_s": "s"}  # longest first


def format_cell(value: object) -> str:
    """Three significant digits, whole numbers as they are, and a dash for what is missing."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() or abs(value) >= 1000 else f"{value:#.3g}".rstrip(".")
    return str(value)


def in_words(name: str, before_unit: str = " ") -> str:
    """A column's name as a heading: `speed_m_s` is `speed (m/s)`."""
    suffix = next((suffix for suffix in UNITS if name.endswith(suffix)), "")
    return name.removesuffix(suffix).replace("_", " ") + (f"{before_unit}({UNITS[suffix]})" if suffix else "")
