"""Options that several commands share."""

from argparse import ArgumentParser, _ArgumentGroup, _SubParsersAction
from typing import TypeAlias

Commands: TypeAlias = "_SubParsersAction[ArgumentParser]"


def add_command(commands: Commands, name: str, run: str, summary: str) -> ArgumentParser:
    """`run` names the module of `plantassign.cli` and the function that carry the command out."""
    # Abbreviated options would stop working whenever a new option made them ambiguous.
    command = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
    )
    command.set_defaults(run=run)
    return command


def add_inputs(command: ArgumentParser) -> None:
    command.add_argument("recipe", metavar="RECIPE", help="the recipe file")
    command.add_argument("plant", metavar="PLANT", help="the plant file")
    add_side_files(command)
    add_json(command)


def add_side_files(command: ArgumentParser) -> None:
    command.add_argument("--connections", metavar="FILE", help="the plant's pipes, if they are kept apart")
    command.add_argument("--operations", metavar="FILE", help="your own operation library")
    add_columns(command)


def add_columns(command: ArgumentParser) -> None:
    command.add_argument(
        "--columns", metavar="FILE", help="your own names for the headers and values of tables"
    )


def add_json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def add_outputs(command: ArgumentParser) -> None:
    command.add_argument("--report", metavar="FILE.html", help="write a page that needs no network")
    command.add_argument(
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help="write the tables as .xlsx, or the result as .json",
    )


def add_hours_a_year(command: ArgumentParser) -> None:
    command.add_argument(
        "--hours-a-year", type=float, metavar="H", help="for the output a year in a report (default: 8000)"
    )


def add_scoring(command: ArgumentParser) -> None:
    add_outputs(command)
    add_hours_a_year(command)
    command.add_argument(
        "--demand", metavar="AMOUNT", help="plan a campaign for this much, such as 20000 or '20 t'"
    )
    add_store(add_simulator(command))


def add_store(group: _ArgumentGroup) -> None:
    group.add_argument("--store", metavar="FILE", help="save every answer here, and resume from it")


def add_simulator(command: ArgumentParser) -> _ArgumentGroup:
    group = command.add_argument_group("simulator")
    group.add_argument(
        "--simulator",
        metavar="NAME",
        help="shortcut (the default), simpy, module:name, an entry point or a mapping file",
    )
    group.add_argument(
        "--simulator-command", metavar='"PROGRAM ARGS"', help="a program that speaks the JSON-lines protocol"
    )
    group.add_argument(
        "--simulator-timeout", type=float, metavar="SECONDS", help="for each call (default: 3600)"
    )
    group.add_argument(
        "--verbose", action="store_true", help="show the simulator's other output, and each fault"
    )
    return group


def add_search(command: ArgumentParser, title: str) -> _ArgumentGroup:
    search = command.add_argument_group(title)
    search.add_argument(
        "--method",
        choices=["auto", "tabu", "classic", "descent", "exact"],
        default="auto",
        help="default: auto",
    )
    search.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    search.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="counted from the start (default: 60)"
    )
    search.add_argument("--max-simulations", type=int, metavar="N", help="stop after this many simulations")
    search.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="processes to use (default: every core, but 1 for a simulator)",
    )
    search.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="run the simulator, or a study's searches, on this Dask cluster",
    )
    return search
