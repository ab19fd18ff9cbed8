"""Label Studio's exports of audio regions: JSON, JSON-MIN, and CSV with JSON in its cells."""

import io
import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pandas as pd

from zoo.errors import UserError, warn
from zoo.io.document import Document
from zoo.io.index import column_name
from zoo.io.labels.rows import Interval, is_path
from zoo.io.libraries import parsing
from zoo.io.names import plain_header

LINES_PER_LABEL = 20  # of indented JSON
_KEYS = re.compile(r'"(?:was_cancelled|from_name|annotation_id|lead_time|file_upload|total_annotations)"\s*:')
_REGION = re.compile(r'"end"\s*:[^{}]{1,200}"labels"\s*:\s*\[')
_CSV_HEADER = re.compile(r"\bannotation.?id\b", re.IGNORECASE)
Task = Mapping[str, Any]


def is_json_export(document: Document) -> bool:
    start = document.start
    return start.lstrip()[:1] in ("[", "{") and bool(_KEYS.search(start) or _REGION.search(start))


def read_json_export(document: Document) -> list[Interval]:
    text = document.label_text(LINES_PER_LABEL)
    with parsing(document.path, "Label Studio's JSON"):
        content = json.loads(text)
        return _intervals(content if isinstance(content, list) else [content], document.path)


def is_csv_export(document: Document) -> bool:
    return any(_CSV_HEADER.search(line) and "leadtime" in plain_header(line) for line in document.head[:5])


def read_csv_export(document: Document) -> list[Interval]:
    text = document.label_text()
    above = next(at for at, line in enumerate(document.head) if _CSV_HEADER.search(line))
    with parsing(document.path, "Label Studio's CSV"):
        separator = max(",;\t", key=document.head[above].count)
        table = pd.read_csv(io.StringIO(text), sep=separator, skiprows=above, dtype=str, na_filter=False)
        rows = table.rename(columns=column_name).to_dict("records")
        tasks = [{key: _unpacked(cell.strip()) for key, cell in row.items()} for row in rows]
        return _intervals([task for task in tasks if any(task.values())], document.path)


def _unpacked(cell: str) -> Any:
    return json.loads(cell) if re.match(r"\[\s*\{", cell) else cell


def _intervals(tasks: Sequence[Task], path: Path) -> list[Interval]:
    """Of a task's annotations the ground truth counts, or else the first."""
    intervals: list[Interval] = []
    left_out: Counter[str] = Counter()
    seen = set()
    for at, task in enumerate(tasks):
        annotations, audio = _annotations(task), _audio_of(task)
        key = (task.get("id", at), audio)  # the flat forms repeat a task for each of its annotations
        left_out["tasks that nobody has annotated"] += not annotations
        left_out["further annotations of a task"] += max(0, len(annotations) - (key not in seen))
        if key in seen or not annotations:
            continue
        seen.add(key)
        regions = [each for each in annotations[0] if {"start", "end"} <= each.keys() and each.get("labels")]
        if (
            regions
            and not audio
            and not any({"channel", "original_length"} & each.keys() for each in regions)
        ):
            raise UserError(f"{path}: its regions belong to no audio. Export Label Studio's audio project.")
        left_out["results that are no labelled region"] += len(annotations[0]) - len(regions)
        for region in regions:
            start_s, end_s = float(region["start"]), float(region["end"])
            if not abs(start_s) + abs(end_s) < 1e15:
                raise ValueError(f"a region runs from {start_s} to {end_s}")
            texts = region["labels"] if isinstance(region["labels"], list) else [region["labels"]]
            intervals += [(start_s, end_s, str(text), audio) for text in texts]
    if counts := [f"{count} {what}" for what, count in left_out.items() if count]:
        warn(f"{path}: left out {', '.join(counts)}.")
    return intervals


def _annotations(task: Task) -> list[list[dict[str, Any]]]:
    """For each, its results as flat dictionaries."""
    nested = [task] if "result" in task else task.get("annotations", task.get("completions"))
    if nested is None:
        lists = (value for value in task.values() if isinstance(value, list))
        flat = [result for results in lists for result in results if isinstance(result, dict)]
        return [flat] if flat or task.get("annotation_id") else []
    done = [each for each in nested if not each.get("was_cancelled")]
    done.sort(key=lambda each: not each.get("ground_truth"))
    return [[result | result.get("value", {}) for result in each["result"]] for each in done]


def _audio_of(task: Task) -> str:
    """The name that the file had before its upload, which puts eight random digits in front."""
    owner = task["task"] if isinstance(task.get("task"), dict) else task
    values = (unquote(value) for value in owner.get("data", owner).values() if isinstance(value, str))
    address = next(filter(is_path, (value.split("?d=")[-1].split("?")[0] for value in values)), "")
    return re.sub(r"^(?:.*/)?upload/(?:\d+/)?(?:[0-9a-f]{8}-)?", "", address)
