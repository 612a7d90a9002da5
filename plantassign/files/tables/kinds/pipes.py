"""Connections from a matrix, a from-to list and manifolds."""

from collections.abc import Mapping, Sequence
from typing import Any

from plantassign.errors import InputError
from plantassign.files.limits import MAX_PIPES
from plantassign.files.tables import specs
from plantassign.files.tables.kinds.matrix import Connection, Endpoint, MatrixReader, find_matrix
from plantassign.files.tables.kinds.recipe import split_unknown
from plantassign.files.tables.log import ReadLog, RowValues, TableDocument
from plantassign.files.tables.parsing.finder import SheetFinder
from plantassign.files.tables.sheet import Sheet, too_many
from plantassign.files.tables.sources import open_book
from plantassign.files.tables.words import cell_words, key_of
from plantassign.model.base import shown

_ONE_WAY = ("oneway", "forward", "single", "→", "->", ">")
_NO_CONNECTIONS = (
    "has no connections. Write a list with the columns From and To, or a matrix with the senders down the side "
    "and the receivers along the top."
)
_BOTH_WAYS = ("both", "bothways", "twoway", "bidirectional", "↔", "<->", "<>")


class Pipes:
    """Gathers pipes. Unknown names are left for the plant to refuse, at the cell that gave them.

    `aliases` has the units of an equipment list's rows that stand for several, or were left out.
    """

    def __init__(self, file: str, log: ReadLog, ids: Sequence[str], aliases: Mapping[str, list[str]]) -> None:
        self.log, self.aliases = log, aliases
        self.ids = {" ".join(name.split()) for name in (*ids, *aliases)}
        self.stated = False
        self._file, self._expansion = file, 0
        self._links: list[Connection] = []
        self._manifolds: dict[str, list[Endpoint]] = {}

    def take_units(self, records: list[RowValues]) -> None:
        for record in records:
            unit = (
                [Endpoint(" ".join(record.values["id"].split()), record.at("id"))]
                if "id" in record.values
                else []
            )
            for name, _ in self._ends(record, "manifolds"):
                self._manifolds.setdefault(name, []).extend(unit)
                self.stated = True
            for link in (unit, self._ends(record, "pipes_to")), (self._ends(record, "pipes_from"), unit):
                if all(link):
                    self._links.append(link)
                    self.stated = True

    def take_sheets(self, finder: SheetFinder, alone: bool = False) -> None:
        """`alone`: the book holds nothing but connections, so its titles do not matter."""
        for table in finder.side_tables(specs.MANIFOLDS):
            self._take_manifolds(table.records)
        titled = finder.titled(specs.PIPES)
        for sheet in titled:
            if not self._take_sheet(finder, sheet, certain=True):
                self.log.fault(sheet.at(), _NO_CONNECTIONS)
        for sheet in [] if titled else finder.untitled():
            self._take_sheet(finder, sheet, certain=alone and len(finder.unread) == 1)

    def _take_sheet(self, finder: SheetFinder, sheet: Sheet, certain: bool) -> bool:
        header = finder.header(sheet, specs.PIPES)
        if header and header.fields >= {"from", "to"} and (certain or self._names_units(sheet)):
            self._take_list(finder.read(sheet, header, specs.PIPES).records)
        elif header and header.fields >= {"manifold", "members"}:
            self._take_manifolds(
                finder.read(sheet, finder.header(sheet, specs.MANIFOLDS) or header, specs.MANIFOLDS).records
            )
        elif axes := find_matrix(sheet, self.ids, certain):
            self._links += MatrixReader(sheet, axes, self.ids, self.log).links()
        elif sheet.top or not certain or not sheet.title:
            return False
        finder.take(sheet)
        self.stated = True
        return True

    def _names_units(self, sheet: Sheet) -> bool:
        """A list of dates has the columns From and To as well."""
        return any(sum(str(cell) in self.ids for cell in row.cells.values()) > 1 for row in sheet.top)

    def _ends(self, record: RowValues, name: str) -> list[Endpoint]:
        names = split_unknown(record.values.pop(name, []), self.ids)
        outlets = [
            item for item in names if item not in self.ids and item.casefold() in cell_words("outlets")
        ]
        if outlets:
            self.log.doubt(record, name, f"{shown(outlets[0])} is no unit, so that pipe was ignored.")
        return [Endpoint(" ".join(item.split()), record.at(name)) for item in names if item not in outlets]

    def _take_manifolds(self, records: list[RowValues]) -> None:
        for record in records:
            self.stated = True
            if name := record.values.get("manifold"):
                self._manifolds.setdefault(name, []).extend(self._ends(record, "members"))
            elif not record.failed:
                self.log.refuse(record, "manifold", "manifold is missing. Give its name in each row.")

    def _take_list(self, records: list[RowValues]) -> None:
        for record in records:
            senders, receivers = self._ends(record, "from"), self._ends(record, "to")
            members = self._ends(record, "members")
            if name := record.values.get("manifold"):
                self._manifolds.setdefault(name, []).extend(senders + receivers + members)
            elif not senders and not record.failed:
                self.log.refuse(record, "from", "from is missing. Name the sender in each row.")
            else:
                self._links.append((senders, receivers))
                if self._is_two_way(record):
                    self._links.append((receivers, senders))

    def _is_two_way(self, record: RowValues) -> bool:
        written = record.values.get("direction", "one way")
        if (direction := key_of(written) or written) not in _ONE_WAY + _BOTH_WAYS:
            self.log.refuse(record, "direction", f"direction {shown(written)} must be one way or both ways.")
        return direction in _BOTH_WAYS or bool(record.values.get("both_ways"))

    def connections(self) -> dict[str, list[str]]:
        """A manifold joins all its members, and its name stands for them all at either end of a pipe."""
        links = [
            (self._expanded(senders), self._expanded(receivers), True) for senders, receivers in self._links
        ]
        links += [(ends, ends, False) for ends in map(self._units, self._manifolds.values())]
        self._check_count(sum(len(senders) * len(receivers) for senders, receivers, _ in links))
        found: dict[str, dict[str, None]] = {}
        for senders, receivers, to_itself in links:
            for sender, cell in senders:
                if sender not in found:
                    found[sender], self.log.places["connections", sender] = {}, cell
                self._add(sender, found[sender], receivers, to_itself)
        return {sender: list(receivers) for sender, receivers in found.items()}

    def _add(self, sender: str, known: dict[str, None], receivers: list[Endpoint], to_itself: bool) -> None:
        for receiver, cell in receivers:
            if receiver in self.ids and (to_itself or receiver != sender):
                known[receiver] = None
            elif to_itself and receiver not in known:  # a manifold's stranger is refused once, as a sender
                self.log.places["connections", sender, len(known)] = cell
                known[receiver] = None

    def _is_manifold(self, name: str) -> bool:
        return name in self._manifolds and name not in self.ids

    def _units(self, ends: list[Endpoint]) -> list[Endpoint]:
        if not self.aliases:
            return ends
        return [
            Endpoint(unit, location) for name, location in ends for unit in self.aliases.get(name, [name])
        ]

    def _expanded(self, ends: list[Endpoint]) -> list[Endpoint]:
        groups = [
            self._units(self._manifolds[end.name] if self._is_manifold(end.name) else [end]) for end in ends
        ]
        self._expansion += sum(map(len, groups))
        self._check_count(self._expansion // 2)
        return [end for group in groups for end in group]

    def _check_count(self, count: int) -> None:
        if count > MAX_PIPES:
            raise too_many(self._file, "pipes", MAX_PIPES)


def open_connections(
    source: Any, log: ReadLog, ids: Sequence[str], aliases: Mapping[str, list[str]]
) -> TableDocument:
    finder = SheetFinder(
        open_book(source, "connections", log.mapping.encoding), log, specs.UNITS, specs.TASKS
    )
    pipes = Pipes(finder.book.name, log, ids, aliases)
    pipes.take_sheets(finder, alone=True)
    if not pipes.stated:
        raise InputError(*log.lines("fault") or [f"{finder.book.name}: {_NO_CONNECTIONS}"])
    if not finder.titled(specs.UNITS):  # the plant's own workbook may be given again for its pipes
        finder.warn_of_unread()
    return log.document(finder.book.name, {"connections": pipes.connections()})
