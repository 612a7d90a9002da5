"""The record of a run: what went in, so that it can be repeated."""

from plantassign.report.parts.content import Column, Table, TableValue
from plantassign.search.record import Origin


def provenance(origin: Origin) -> Table:
    rows: list[list[TableValue]] = [
        [role.capitalize(), f"{name}\nSHA-256 {digest}"] for role, (name, digest) in origin.inputs.items()
    ]
    rows += [[name.replace("_", " ").capitalize(), str(value)] for name, value in origin.options.items()]
    rows = rows or [["Made from", "a saved result, which keeps no file names or options"]]
    return Table("Record", [Column("Item"), Column("Value")], rows)
