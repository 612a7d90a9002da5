"""The commands and their options. `run` names the function, in this package, that carries a command out."""

from argparse import ArgumentParser, _ArgumentGroup, _SubParsersAction
from typing import TypeAlias

from plantassign import __version__

Commands: TypeAlias = "_SubParsersAction[ArgumentParser]"


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="plantassign",
        description="Assign a batch recipe to the vessels of a multi-purpose plant.",
        epilog="To try it: plantassign examples demo, then "
        "plantassign assign demo/recipes/aspirin.yaml demo/plants/production.yaml",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"plantassign {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for add in _assign, _evaluate, _check, _check_simulator, _examples:
        add(commands)
    return top


def _command(commands: Commands, name: str, run: str, summary: str) -> ArgumentParser:
    # Abbreviated options would stop working whenever a new option made them ambiguous.
    command = commands.add_parser(
        name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
    )
    command.set_defaults(run=run)
    return command


def _inputs(command: ArgumentParser) -> None:
    command.add_argument("recipe", metavar="RECIPE", help="the recipe file")
    command.add_argument("plant", metavar="PLANT", help="the plant file")
    command.add_argument("--connections", metavar="FILE", help="the plant's pipes, if they are kept apart")
    command.add_argument("--operations", metavar="FILE", help="your own operation library")
    command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")


def _scoring(command: ArgumentParser) -> None:
    command.add_argument(
        "--demand", metavar="AMOUNT", help="plan a campaign for this much, such as 20000 or '20 t'"
    )
    _simulator(command).add_argument(
        "--store", metavar="FILE", help="save every answer here, and resume from it"
    )


def _simulator(command: ArgumentParser) -> _ArgumentGroup:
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


def _assign(commands: Commands) -> None:
    command = _command(
        commands, "assign", "assignment:assign", "find the best design for a recipe in a plant"
    )
    _inputs(command)
    _scoring(command)
    search = command.add_argument_group("search")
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
    search.add_argument("--start", metavar="DESIGN", help="a design of your own to start from")
    search.add_argument(
        "--pin",
        action="append",
        default=[],
        metavar="TASK=UNITS",
        help="allow a task only these units, such as react=R1,R2",
    )
    search.add_argument(
        "--exclude", action="append", default=[], metavar="UNITS", help="leave these units out, such as R3,C1"
    )
    search.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="processes to use (default: every core, but 1 for a simulator)",
    )
    search.add_argument("--scheduler", metavar="ADDRESS", help="run the simulator on this Dask cluster")
    search.add_argument(
        "--alternatives", type=int, metavar="N", help="also give N good designs that really differ"
    )
    search.add_argument(
        "--trade-off", action="store_true", help="also give the best throughput for each number of units"
    )
    paper = command.add_argument_group("settings of --method classic")
    paper.add_argument("--tenure", type=int, metavar="N", help="length of the tabu list (80)")
    paper.add_argument("--neighbours", type=int, metavar="N", help="moves sampled in each iteration (20)")
    paper.add_argument(
        "--patience", type=int, metavar="N", help="iterations without gain before a restart (40)"
    )
    paper.add_argument(
        "--restarts", type=int, metavar="N", help="6, or as many as a given budget allows; also for descent"
    )
    paper.add_argument(
        "--oscillating", action="store_true", default=None, help="use the list only after a local optimum"
    )
    paper.add_argument(
        "--unit-tenures",
        type=int,
        nargs=2,
        metavar=("ADDED", "REMOVED"),
        help="separate lists for added and removed units",
    )


def _evaluate(commands: Commands) -> None:
    command = _command(
        commands, "evaluate", "assignment:evaluate", "score your own design, or name the rule that it breaks"
    )
    _inputs(command)
    command.add_argument("design", metavar="DESIGN", help="any YAML or JSON object with a 'design' key")
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for random durations (default: 0)")
    _scoring(command)


def _check(commands: Commands) -> None:
    command = _command(
        commands, "check", "assignment:check", "read the files, and list each block with its eligible units"
    )
    _inputs(command)
    command.add_argument("--graphml", metavar="FILE", help="write the superstructure as GraphML")


def _check_simulator(commands: Commands) -> None:
    command = _command(
        commands, "check-simulator", "assignment:check_simulator", "try your simulator against the contract"
    )
    _inputs(command)
    _simulator(command)


def _examples(commands: Commands) -> None:
    command = _command(commands, "examples", "files:examples", "write the example files into a folder")
    command.add_argument("folder", metavar="FOLDER")
