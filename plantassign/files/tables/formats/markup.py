"""What every kind of workbook adds to its values: merged cells, and struck or raised text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from plantassign.files.limits import MAX_ROWS
from plantassign.files.tables.sheet import Cell, ErrorCell, Row, Sheet, clean, too_many

_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


class TextRun(NamedTuple):
    """A piece of a cell's text, in one font."""

    text: str
    struck: bool = False
    raised: bool = False


def joined(runs: Sequence[TextRun]) -> Cell:
    """A raised digit stays raised, so that 4000 with the footnote 1 does not become 40001."""
    text = clean("".join(run.text.translate(_RAISED) if run.raised else run.text for run in runs))
    marks = {run.struck for run in runs if run.text.strip()}
    if len(marks) > 1:
        return ErrorCell("is partly struck through. Delete the part that no longer holds.", text)
    return struck(text) if True in marks else text


def struck(cell: Cell) -> Cell:
    return (
        ErrorCell("is struck through. Delete it, or remove the line.", str(cell), struck=True)
        if cell
        else cell
    )


def error_cell(code: str) -> ErrorCell:
    return ErrorCell(f"holds the error {code[:20]}. Correct its formula.")


def workbook_sheet(
    file: str,
    title: str,
    rows: Callable[[], Iterable[Row]],
    merges: Sequence[Merge],
    comments: Mapping[tuple[int, int], str],
    hidden: bool,
) -> Sheet:
    if sum(abs(merge.bottom - merge.top) + 1 for merge in merges) > MAX_ROWS:
        raise too_many(file, "merged rows", MAX_ROWS)
    spans = {(row, left): right for top, left, bottom, right in merges for row in range(top, bottom + 1)}
    return Sheet(file, title, lambda: _filled(rows(), merges), title, spans, comments, hidden=hidden)


def _filled(rows: Iterable[Row], merges: Sequence[Merge]) -> Iterator[Row]:
    """A cell that is merged downwards holds for each of its rows."""
    downwards: dict[int, list[Merge]] = {}
    for merge in merges:
        downwards.setdefault(merge.top, []).append(merge)
    carried: dict[int, dict[int, Cell]] = {}
    for row in rows:
        for _, left, bottom, _ in downwards.pop(row.number, ()):
            for below in range(row.number + 1, bottom + 1) if left in row.cells else ():
                carried.setdefault(below, {})[left] = row.cells[left]
        if row.cells and (above := carried.pop(row.number, None)):
            yield row._replace(cells=dict(sorted((row.cells | above).items())), merged=frozenset(above))
        elif row.cells:
            yield row
