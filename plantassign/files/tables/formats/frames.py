"""A pandas DataFrame as a sheet. Its header is row 1, as if it were saved."""

import datetime
import json
import sys
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from plantassign.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from plantassign.files.tables.sheet import DAY_ZERO, Cell, ErrorCell, Number, Row, Sheet, clean, too_many


def is_frame(value: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    return isinstance(value, getattr(pandas, "DataFrame", ()))


def open_frame(frame: Any, name: str, title: str = "") -> Sheet:
    for what, count, limit in (
        ("rows", len(frame), MAX_ROWS),
        ("columns", len(frame.columns), MAX_COLUMNS),
        ("cells", frame.size, MAX_CELLS),
    ):
        if count > limit:
            raise too_many(name, what, limit)
    # An index of names is a column: the ids of a table, or the senders of a matrix.
    labels = frame.index
    is_square = set(labels) == set(frame.columns) and list(labels) != list(range(len(labels)))
    named = any(level is not None and level not in frame.columns for level in labels.names)
    with_index = len(frame) > 0 and (named or is_square or labels.inferred_type == "string")
    return Sheet(name, title, lambda: _rows(frame, with_index))


def _rows(frame: Any, with_index: bool) -> Iterator[Row]:
    levels = [frame.index.get_level_values(n) for n in range(frame.index.nlevels)] if with_index else []
    names = [level.name if level.name not in frame.columns else None for level in levels]
    if names == [None] and frame.index.name is None:
        names = ["index"]
    headers = [_header(label) for label in (*names, *frame.columns)]
    columns = [*levels, *(frame.iloc[:, n] for n in range(len(frame.columns)))]
    isna = sys.modules["pandas"].isna
    for number, values in enumerate([headers, *zip(*(column.array for column in columns), strict=True)], 1):
        cells = {
            n: cell for n, value in enumerate(values) if isna(value) is not True and (cell := _cell(value))
        }
        if cells:
            yield Row(number, cells)


def _header(label: Any) -> Any:
    parts = label if isinstance(label, tuple) else (label,)
    kept = [part for part in parts if part is not None and not str(part).startswith("Unnamed: ")]
    return kept[0] if len(kept) == 1 else " ".join(map(str, kept))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return clean(value)
    if type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    if isinstance(value, datetime.timedelta):
        return Number(value.total_seconds() / 3600, "seconds")
    if isinstance(value, datetime.time):
        return Number((value.hour * 3600 + value.minute * 60 + value.second) / 3600, "time")
    if isinstance(value, datetime.date):
        moment = datetime.datetime.fromisoformat(value.isoformat()[:19])
        return Number((moment - DAY_ZERO) / datetime.timedelta(days=1), "date")
    if isinstance(value, Integral) and abs(int(value)) >= 2**53:
        return str(value) if int(value).bit_length() < 300 else ErrorCell("is far too large. Correct it.")
    if isinstance(value, Real | Decimal):
        # By way of text, so that a 32-bit 6.3 stays 6.3.
        return Number(float(value if "/" in str(value) else str(value)))
    return _collection(value.tolist() if hasattr(value, "tolist") else value)


def _collection(value: Any) -> Cell:
    if isinstance(value, Mapping):
        return json.dumps({str(key): item for key, item in value.items()}, default=str)
    if isinstance(value, list | tuple | set | frozenset):
        return json.dumps(list(value), default=str)
    return ErrorCell(f"holds a {type(value).__name__}. Give text or a number.")
