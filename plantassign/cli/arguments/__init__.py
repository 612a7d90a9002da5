"""The commands and their options. These modules import nothing slow, so that `--help` is quick."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from plantassign import __version__
from plantassign.cli.arguments import assignment, files, page, planning, sizing, studies


def parse(arguments: Sequence[str] | None) -> Namespace:
    top = parser(next(iter(sys.argv[1:] if arguments is None else arguments), None))
    args, rest = top.parse_known_args(arguments)
    # Before Python 3.12, argparse misses an optional positional argument that follows an option.
    if getattr(args, "scenarios", "") is None and len(rest) == 1 and not rest[0].startswith("-"):
        args.scenarios = rest.pop()
    if rest:
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    return args


def parser(wanted: str | None = None) -> ArgumentParser:
    """It may lack the commands that are not `wanted`, since each takes time to add."""
    top = ArgumentParser(
        prog="plantassign",
        description="Assign a batch recipe to the vessels of a multi-purpose plant.",
        epilog="To try it: plantassign examples demo, then "
        "plantassign assign demo/recipes/intermediate.yaml demo/plants/pilot-hall.yaml",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"plantassign {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for family in assignment, page, studies, planning, sizing, files:
        if wanted not in commands.choices:
            family.add(commands)
    return top
