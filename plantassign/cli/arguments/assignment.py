"""The options of `assign`, `evaluate`, `check` and `check-simulator`."""

from plantassign.cli.arguments.common import (
    Commands,
    add_command,
    add_inputs,
    add_scoring,
    add_search,
    add_simulator,
)


def add(commands: Commands) -> None:
    for command in _assign, _evaluate, _check, _check_simulator:
        command(commands)


def _assign(commands: Commands) -> None:
    command = add_command(
        commands, "assign", "assignment:assign", "find the best design for a recipe in a plant"
    )
    add_inputs(command)
    add_scoring(command)
    search = add_search(command, "search")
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
        "--at-least",
        metavar="RATE",
        help="the design with the fewest units that makes this much, in kg/h or such as '2 t/d'",
    )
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
    command = add_command(
        commands, "evaluate", "assignment:evaluate", "score your own design, or name the rule that it breaks"
    )
    add_inputs(command)
    command.add_argument("design", metavar="DESIGN", help="any YAML or JSON object with a 'design' key")
    command.add_argument("--seed", type=int, default=0, metavar="N", help="for random durations (default: 0)")
    add_scoring(command)


def _check(commands: Commands) -> None:
    command = add_command(
        commands, "check", "assignment:check", "read the files, and list each block with its eligible units"
    )
    add_inputs(command)
    command.add_argument("--graphml", metavar="FILE", help="write the superstructure as GraphML")


def _check_simulator(commands: Commands) -> None:
    command = add_command(
        commands, "check-simulator", "assignment:check_simulator", "try your simulator against the contract"
    )
    add_inputs(command)
    add_simulator(command)
