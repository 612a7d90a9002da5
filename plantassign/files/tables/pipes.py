"""Connections from a matrix, a from-to list and manifolds."""

from collections.abc import Sequence
from typing import Any

from plantassign.errors import InputError
from plantassign.files.limits import MAX_PIPES
from plantassign.files.tables import layouts
from plantassign.files.tables.book import Shelf
from plantassign.files.tables.layout import key_of
from plantassign.files.tables.matrix import find_matrix, read_matrix
from plantassign.files.tables.reading import Reading, Record, TableDocument
from plantassign.files.tables.recipe import split_unknown
from plantassign.files.tables.sheet import Sheet, too_many
from plantassign.files.tables.sources import open_book
from plantassign.model.base import shown

_ONE_WAY = ("oneway", "forward", "single", "→", "->", ">")
_BOTH_WAYS = ("both", "bothways", "twoway", "bidirectional", "↔", "<->", "<>")

End = tuple[str, tuple[Record, str]]  # a name, and the cell that gave it


class Pipes:
    """Gathers pipes. Unknown names are left for the plant to refuse, at the cell that gave them."""

    def __init__(self, file: str, reading: Reading, ids: Sequence[str]) -> None:
        self.reading, self.ids = reading, {" ".join(name.split()) for name in ids}
        self.stated = False
        self._file, self._expansion = file, 0
        self._links: list[tuple[list[End], list[End]]] = []
        self._manifolds: dict[str, list[End]] = {}

    def take_units(self, records: list[Record]) -> None:
        for record in records:
            unit = [(record.values["id"], (record, "id"))] if "id" in record.values else []
            for name, _ in self._ends(record, "manifolds"):
                self._manifolds.setdefault(name, []).extend(unit)
                self.stated = True
            if receivers := self._ends(record, "pipes_to"):
                self._links.append((unit, receivers))
                self.stated = True

    def take_sheets(self, shelf: Shelf, alone: bool = False) -> None:
        """`alone`: the book holds nothing but connections, so its titles do not matter."""
        for table in shelf.side_tables(layouts.MANIFOLDS):
            self._take_manifolds(table.records)
        titled = shelf.titled(layouts.PIPES)
        for sheet in titled:
            if not self._take_sheet(shelf, sheet, certain=True):
                self.reading.faults.append(_no_connections(sheet.name))
        for sheet in [] if titled else shelf.untitled():
            self._take_sheet(shelf, sheet, certain=alone and len(shelf.sheets) == 1)

    def _take_sheet(self, shelf: Shelf, sheet: Sheet, certain: bool) -> bool:
        header = shelf.header(sheet, layouts.PIPES)
        if header and header.fields >= {"from", "to"} and (certain or self._names_units(sheet)):
            self._take_list(shelf.read(sheet, header, layouts.PIPES).records)
        elif header and header.fields >= {"manifold", "members"}:
            self._take_manifolds(
                shelf.read(sheet, shelf.header(sheet, layouts.MANIFOLDS) or header, layouts.MANIFOLDS).records
            )
        elif top := find_matrix(sheet, self.ids, certain):
            self._links += read_matrix(sheet, top, self.ids, self.reading)
        elif sheet.top or not certain or not sheet.title:
            return False
        self.stated = True
        return True

    def _names_units(self, sheet: Sheet) -> bool:
        """A list of dates has the columns From and To as well."""
        return any(sum(str(cell) in self.ids for cell in row.cells.values()) > 1 for row in sheet.top)

    def _ends(self, record: Record, name: str) -> list[End]:
        names = split_unknown(record.values.pop(name, []), self.ids)
        return [(" ".join(item.split()), (record, name)) for item in names]

    def _take_manifolds(self, records: list[Record]) -> None:
        for record in records:
            self.stated = True
            if name := record.values.get("manifold"):
                self._manifolds.setdefault(name, []).extend(self._ends(record, "members"))
            elif not record.failed:
                self.reading.refuse(record, "manifold", "manifold is missing. Give its name in each row.")

    def _take_list(self, records: list[Record]) -> None:
        for record in records:
            senders, receivers = self._ends(record, "from"), self._ends(record, "to")
            members = self._ends(record, "members")
            if name := record.values.get("manifold"):
                self._manifolds.setdefault(name, []).extend(senders + receivers + members)
            elif not senders and not record.failed:
                self.reading.refuse(record, "from", "from is missing. Name the sender in each row.")
            else:
                self._links.append((senders, receivers))
                if self._is_two_way(record):
                    self._links.append((receivers, senders))

    def _is_two_way(self, record: Record) -> bool:
        written = record.values.get("direction", "one way")
        if (direction := key_of(written) or written) not in _ONE_WAY + _BOTH_WAYS:
            self.reading.refuse(
                record, "direction", f"direction {shown(written)} must be one way or both ways."
            )
        return direction in _BOTH_WAYS or bool(record.values.get("both_ways"))

    def connections(self) -> dict[str, list[str]]:
        """A manifold joins all its members, and its name stands for them all at either end of a pipe."""
        links = [
            (self._expanded(senders), self._expanded(receivers), True) for senders, receivers in self._links
        ]
        links += [(members, members, False) for members in self._manifolds.values()]
        self._check_count(sum(len(senders) * len(receivers) for senders, receivers, _ in links))
        found: dict[str, dict[str, None]] = {}
        for senders, receivers, to_itself in links:
            for sender, cell in senders:
                if sender not in found:
                    found[sender], self.reading.places["connections", sender] = {}, cell
                self._add(sender, found[sender], receivers, to_itself)
        return {sender: list(receivers) for sender, receivers in found.items()}

    def _add(self, sender: str, known: dict[str, None], receivers: list[End], to_itself: bool) -> None:
        for receiver, cell in receivers:
            if receiver in self.ids and (to_itself or receiver != sender):
                known[receiver] = None
            elif to_itself and receiver not in known:  # a manifold's stranger is refused once, as a sender
                self.reading.places["connections", sender, len(known)] = cell
                known[receiver] = None

    def _is_manifold(self, name: str) -> bool:
        return name in self._manifolds and name not in self.ids

    def _expanded(self, ends: list[End]) -> list[End]:
        groups = [self._manifolds[end[0]] if self._is_manifold(end[0]) else [end] for end in ends]
        self._expansion += sum(map(len, groups))
        self._check_count(self._expansion // 2)
        return [end for group in groups for end in group]

    def _check_count(self, count: int) -> None:
        if count > MAX_PIPES:
            raise too_many(self._file, "pipes", MAX_PIPES)


def _no_connections(name: str) -> str:
    return (
        f"{name}: has no connections. Write a list with the columns From and To, or a matrix with the "
        "senders down the side and the receivers along the top."
    )


def open_connections(source: Any, ids: Sequence[str], reading: Reading) -> TableDocument:
    shelf = Shelf(open_book(source, "connections", reading.mapping.encoding), reading)
    pipes = Pipes(shelf.book.name, reading, ids)
    pipes.take_sheets(shelf, alone=True)
    if not pipes.stated:
        raise InputError(*reading.faults or [_no_connections(shelf.book.name)])
    return reading.document(shelf.book.name, {"connections": pipes.connections()})
