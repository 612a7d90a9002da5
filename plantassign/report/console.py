"""Text for the terminal. Nothing that users wrote is ever read as markup."""

import shutil
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

# Wide enough for a step's tasks when the output goes to a file or a pipe.
_PIPED_WIDTH = 120


def console() -> Console:
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    return Console(markup=False, highlight=False, emoji=False, width=width)


def say(*lines: str) -> None:
    """Prints sentences, and leaves their wrapping to the terminal."""
    for line in lines:
        print(line)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A header that starts with `>` heads a column of numbers."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for header in headers:
        table.add_column(
            header.lstrip(">"), justify="right" if header.startswith(">") else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*row)
    screen = console()
    with screen.capture() as drawn:
        screen.print(table)
    say("", *(line.rstrip() for line in drawn.get().splitlines()))
