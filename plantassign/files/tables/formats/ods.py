"""An OpenDocument spreadsheet as sheets. It is read directly for the same reasons as an .xlsx workbook."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element, TreeBuilder

from plantassign.errors import InputError
from plantassign.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_SHEETS
from plantassign.files.tables.formats.markup import Merge, TextRun, error_cell, joined, struck, workbook_sheet
from plantassign.files.tables.formats.number_formats import formatted, from_iso
from plantassign.files.tables.formats.package import Package
from plantassign.files.tables.sheet import Cell, ErrorCell, Row, Sheet, too_many

_CODES = {
    "number:hours": "h",
    "number:seconds": "ss",
    "number:am-pm": "AM/PM",
    "number:scientific-number": "0E+0",
}
_BLANKS = {"text:s": " ", "text:tab": " ", "text:line-break": "\n"}


def open_ods(package: Package) -> list[Sheet]:
    content = _tree(package, "content.xml")
    tables = list(content.iter("table:table"))
    if len(tables) > MAX_SHEETS:
        raise too_many(package.name, "sheets", MAX_SHEETS)
    styles = _Styles([_tree(package, "styles.xml"), content] if package.has("styles.xml") else [content])
    reader = _TableReader(package.name, styles)
    try:
        return [reader.sheet(table) for table in tables]
    except InputError:
        raise
    except (ValueError, OverflowError, RecursionError):
        raise package.damaged() from None


def _tree(package: Package, part: str) -> Element:
    builder = TreeBuilder()
    for _ in package.walk(package.read(part), builder.start, builder.end, builder.data):
        pass
    return builder.close()


class _Styles:
    def __init__(self, trees: list[Element]) -> None:
        self._named = {
            name: node for tree in trees for node in tree.iter() if (name := node.get("style:name"))
        }
        self._found: dict[tuple[str, str], str] = {}

    def get(self, name: str, key: str) -> str:
        """A property of a style, or else of its parents."""
        if (name, key) not in self._found and (style := self._named.get(name)) is not None:
            self._found[name, key] = ""  # a style may be its own ancestor
            own = next((value for node in style.iter() if (value := node.get(key))), None)
            self._found[name, key] = own or self.get(style.get("style:parent-style-name", ""), key)
        return self._found.get((name, key), "")

    def run(self, text: str, name: str) -> TextRun:
        is_struck = self.get(name, "style:text-line-through-style") not in ("", "none")
        return TextRun(text, is_struck, bool(re.match("super|[1-9]", self.get(name, "style:text-position"))))

    def code(self, name: str) -> str:
        """A cell style's number format, as Excel would write it."""
        if (style := self._named.get(self.get(name, "style:data-style-name"))) is None:
            return ""
        sections = [
            f"[{case.get('style:condition', '').removeprefix('value()')}]{_section(other)}"
            for case in style.iter("style:map")
            if (other := self._named.get(case.get("style:apply-style-name", ""))) is not None
        ]
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    code = "[h]" if style.get("number:truncate-on-overflow") == "false" else ""
    for part in style:
        if part.tag == "number:number":
            thousands = part.get("number:display-factor", "1").count("000")
            code += "0" * min(int(part.get("number:min-integer-digits", 1)) or 1, 50) + "," * thousands
        else:
            code += f'"{part.text or ""}"' if part.tag == "number:text" else _CODES.get(part.tag, "")
    return code


def _spread(nodes: Iterator[Element], key: str) -> Iterator[tuple[int, int, Element]]:
    """Each row or column with its position from 0, and the number of times that it is repeated."""
    position = 0
    for node in nodes:
        count = max(int(node.get(f"table:number-{key}-repeated", 1)), 1)
        yield position, count, node
        position += count


class _TableReader:
    def __init__(self, file: str, styles: _Styles) -> None:
        self.file, self.styles, self.count = file, styles, 0

    def sheet(self, table: Element) -> Sheet:
        columns = list(_spread(table.iter("table:table-column"), "columns"))
        starts = [start for start, _, _ in columns]
        defaults = ["", *(node.get("table:default-cell-style-name", "") for _, _, node in columns)]
        rows: list[Row] = []
        merges, comments = [], defaultdict[tuple[int, int], str](str)
        for above, height, line in _spread(table.iter("table:table-row"), "rows"):
            cells: dict[int, Cell] = {}
            for first, width, node in _spread(iter(line), "columns"):
                if node.tag != "table:table-cell" or not (len(node) or node.get("office:value-type")):
                    continue
                self._check(first + width, len(rows) + height, width * height)
                for column in range(first, first + width):
                    style = node.get("table:style-name") or defaults[bisect_right(starts, column)]
                    cells |= {column: cell} if (cell := self._cell(node, style)) else {}
                down, across = (
                    int(node.get(f"table:number-{key}-spanned", 1)) for key in ("rows", "columns")
                )
                merges += [Merge(above + 1, first, above + down, first + across - 1)] * (down * across > 1)
                for note in node.iterfind("*/*"):
                    if note.tag == "text:p":  # only an annotation has paragraphs at this depth
                        comments[above + 1, first] += "".join(note.itertext()) + " "
            hidden = line.get("table:visibility", "visible") != "visible"
            rows += [Row(above + 1 + n, dict(cells), hidden=hidden) for n in range(height if cells else 0)]
        hidden = self.styles.get(table.get("table:style-name", ""), "table:display") == "false"
        return workbook_sheet(
            self.file, table.get("table:name", ""), partial(iter, rows), merges, comments, hidden
        )

    def _check(self, columns: int, rows: int, cells: int) -> None:
        self.count += cells
        limits = ("columns", columns, MAX_COLUMNS), ("rows", rows, MAX_ROWS), ("cells", self.count, MAX_CELLS)
        for what, count, limit in limits:
            if count > limit:
                raise too_many(self.file, what, limit)

    def _cell(self, node: Element, style: str) -> Cell:
        lines = [line for line in node if line.tag == "text:p"]
        text = joined([run for line in lines for run in (*self._runs(line, ""), TextRun("\n"))])
        kind, value = node.get("office:value-type", "string"), node.get("office:value", "")
        if node.get("calcext:value-type") == "error":
            return error_cell(str(text))
        if kind == "percentage":
            text = formatted(float(value), "0%")
        elif kind in ("float", "currency"):
            text = formatted(float(value), self.styles.code(style))
        elif kind == "time":
            text = from_iso(node.get("office:time-value", ""), self.styles.code(style))
        elif kind == "date":
            text = from_iso(node.get("office:date-value", ""), "")
        elif kind == "boolean":
            text = node.get("office:boolean-value", "")
        return struck(text) if self.styles.run("", style).struck and not isinstance(text, ErrorCell) else text

    def _runs(self, node: Element, style: str) -> Iterator[TextRun]:
        style = node.get("text:style-name", style)
        yield self.styles.run(node.text or _BLANKS.get(node.tag, ""), style)
        for child in node:
            yield from self._runs(child, style)
            yield self.styles.run(child.tail or "", style)
