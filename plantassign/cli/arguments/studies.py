"""The options of `what-if` and `allocate`."""

from argparse import ArgumentParser

from plantassign.cli.arguments.common import (
    Commands,
    add_columns,
    add_command,
    add_inputs,
    add_json,
    add_outputs,
    add_search,
    add_simulator,
    add_store,
)


def add(commands: Commands) -> None:
    command = add_command(
        commands, "what-if", "studies:what_if", "find the best design again for each change"
    )
    add_inputs(command)
    command.add_argument("scenarios", nargs="?", metavar="SCENARIOS", help="a file of changes to try")
    command.add_argument(
        "--each-unit-out", action="store_true", help="rank the units by what is lost without each"
    )
    command.add_argument(
        "--best-additions", action="store_true", help="rank single new pipes, units and shorter tasks"
    )
    command.add_argument("--catalogue", metavar="FILE", help="units for sale and prices, in place of twins")
    command.add_argument(
        "--shorten", type=float, metavar="PERCENT", help="by how much to shorten a task (20)"
    )
    command.add_argument("--top", type=int, metavar="N", help="additions to list of each kind (5)")
    _solving(command)

    command = add_command(commands, "allocate", "studies:allocate", "choose which plant makes which recipe")
    command.add_argument("portfolio", metavar="PORTFOLIO", help="recipes with demands, and plants with hours")
    add_columns(command)
    add_json(command)
    _solving(command)


def _solving(command: ArgumentParser) -> None:
    add_outputs(command)
    add_store(add_simulator(command))
    add_search(command, "each search")
