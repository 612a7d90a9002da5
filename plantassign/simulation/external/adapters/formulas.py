"""What a workbook's result depends on, as far as the text of its formulas shows."""

import re
from collections.abc import Iterator
from typing import Any

import networkx as nx
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import range_boundaries

# A sheet's title and a cell's coordinate.
Address = tuple[str, str]

_REFERENCE = re.compile(r"(?:'(.+)'!|([^!]+)!)?([$A-Za-z\d:]+)")
_REACH_ANYWHERE = {"INDIRECT", "OFFSET"}


def shown_address(address: Address) -> str:
    return f"sheet {address[0]}, cell {address[1]}"


class Formulas:
    def __init__(self, book: Any) -> None:
        self._book = book
        self.cells: dict[Address, Any] = {
            (sheet.title, cell.coordinate): cell
            for sheet in book.worksheets
            for row in sheet.iter_rows()
            for cell in row
            if cell.data_type == "f"
        }
        self._ranges: dict[tuple[str, str], list[Address] | None] = {}

    def functions(self, address: Address) -> set[str]:
        """By their names in the file, such as _xlfn.XLOOKUP."""
        opening = (t for t in self._tokens(address) if t.type == Token.FUNC and t.subtype == Token.OPEN)
        return {token.value[:-1].rpartition(":")[2] for token in opening} - {""}

    def precedents(self, result: Address) -> list[Address]:
        """The formulas behind a result, and the result. If that cannot be told, all of them."""
        graph, is_complete = self._graph(result)
        return list(nx.dfs_postorder_nodes(graph, result) if is_complete else self.cells)

    def circle(self, result: Address) -> list[Address]:
        """The cells of a circular reference behind a result, if there is one."""
        try:
            return [edge[0] for edge in nx.find_cycle(self._graph(result)[0], result)]
        except nx.NetworkXNoCycle:
            return []

    def _graph(self, result: Address) -> tuple["nx.DiGraph[Address]", bool]:
        graph: nx.DiGraph[Address] = nx.DiGraph()
        graph.add_node(result)
        waiting, is_complete = [result], True
        while waiting:
            address = waiting.pop()
            is_complete &= not _REACH_ANYWHERE & self.functions(address)
            for token in self._tokens(address):
                if token.subtype == Token.RANGE and not token.value.startswith("_xlpm."):  # a name of LET
                    found = self._in_range(address[0], token.value)
                    is_complete &= found is not None
                    waiting += [other for other in found or () if other not in graph]
                    graph.add_edges_from((address, other) for other in found or ())
        return graph, is_complete

    def _tokens(self, address: Address) -> Iterator[Any]:
        value = self.cells[address].value
        try:
            yield from Tokenizer(str(getattr(value, "text", value))).items  # an array formula is an object
        except (TokenizerError, IndexError):
            return

    def _in_range(self, title: str, reference: str) -> list[Address] | None:
        """The formulas in a range or a named range. None for any other reference, such as one to a table."""
        if (title, reference) not in self._ranges:
            self._ranges[title, reference] = self._find(title, reference)
        return self._ranges[title, reference]

    def _find(self, title: str, reference: str) -> list[Address] | None:
        names = {**self._book.defined_names, **self._book[title].defined_names}
        named = (name.attr_text for key, name in names.items() if key.casefold() == reference.casefold())
        if not (match := _REFERENCE.fullmatch(next(named, reference))):
            return None
        title = (match[1] or "").replace("''", "'") or match[2] or title
        try:
            left, top, right, bottom = range_boundaries(match[3].upper())
        except ValueError:
            return None
        if title not in self._book.sheetnames:
            return None
        if ":" not in match[3]:
            address = title, match[3].upper().replace("$", "")
            return [address] if address in self.cells else []
        return [
            address
            for address, cell in self.cells.items()
            if address[0] == title
            and (left or 1) <= cell.column <= (right or cell.column)
            and (top or 1) <= cell.row <= (bottom or cell.row)
        ]
