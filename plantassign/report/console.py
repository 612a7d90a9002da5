"""Text for the terminal. Nothing that users wrote is ever read as markup."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

# Wide enough for a step's tasks when the output goes to a file or a pipe.
_PIPED_WIDTH = 120
# Text is hard to read in a narrower column.
_LEAST_TEXT_WIDTH, _LEAST_NAME_WIDTH = 20, 12
_GAP = 2


def say(*lines: str) -> None:
    """Prints sentences, and leaves their wrapping to the terminal."""
    for line in lines:
        print(line)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A header that starts with `>` heads a column of numbers. Columns that do not fit go below their rows."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    shown = _columns_that_fit(headers, cells, width)
    lines = _drawn(headers, cells, shown, width)
    if len(shown) == len(headers):
        say("", *lines)
        return
    drawn_rows = [list(group) for filled, group in groupby(lines, bool) if filled]
    for own, row in zip(drawn_rows, cells, strict=False):
        say("", *own)
        for n, cell in enumerate(row):
            if cell and n not in shown:
                note = f"{headers[n].lstrip('>')}: {cell}".removeprefix(": ")
                say(
                    *textwrap.wrap(
                        note, width, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
                    )
                )


def _columns_that_fit(headers: Sequence[str], rows: list[list[str]], width: int) -> dict[int, int]:
    """The least width of each. Text is left out first, from the right, and the first column never."""
    widths = {}
    for n, header in enumerate(headers):
        cells = [row[n] for row in rows]
        words = " ".join([header.lstrip(">"), *cells]).split()
        whole = min(max(map(cell_len, cells), default=0), _LEAST_TEXT_WIDTH if n else _LEAST_NAME_WIDTH)
        widths[n] = min(max([whole, *map(cell_len, words)]), width)
    spare = sorted(range(1, len(headers)), key=lambda n: (not headers[n].startswith(">"), n))
    while spare and sum(widths.values()) + _GAP * (len(widths) - 1) > width:
        del widths[spare.pop()]
    return widths


def _drawn(headers: Sequence[str], rows: list[list[str]], least: dict[int, int], width: int) -> list[str]:
    """If columns are left out, a blank line parts the rows."""
    is_cut = len(least) < len(headers)
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1), pad_edge=False, show_edge=False, leading=is_cut)
    wanted = {n: max(cell_len(row[n].lstrip(">")) for row in [headers, *rows]) for n in least}
    while sum(wanted.values()) + _GAP * (len(wanted) - 1) > width:
        wanted[max(wanted, key=lambda n: wanted[n] - least[n])] -= 1
    for n in least:
        is_number = headers[n].startswith(">")
        table.add_column(
            headers[n].lstrip(">"), justify="right" if is_number else "left", overflow="fold", width=wanted[n]
        )
    for row in rows:
        cells = [row[n] for n in least]
        table.add_row(*(cells if any(cells) else ["-"]))
    # Without styles, because an old Windows console would show their escape codes.
    screen = Console(markup=False, highlight=False, emoji=False, width=width + len(least), color_system=None)
    with screen.capture() as drawn:
        screen.print(table)
    return [line.rstrip() for line in drawn.get().splitlines()]
