"""The options of `plan`."""

from plantassign.cli.arguments.common import Commands, add_columns, add_command, add_json, add_outputs


def add(commands: Commands) -> None:
    command = add_command(commands, "plan", "planning:plan", "plan several recipes side by side")
    command.add_argument(
        "portfolio", metavar="PORTFOLIO", help="recipes with demands and due dates, and plants"
    )
    add_columns(command)
    add_json(command)
    add_outputs(command)
    search = command.add_argument_group("search")
    search.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    search.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="counted from the start (default: 60)"
    )
    search.add_argument(
        "--workers", type=int, metavar="N", help="cores to use; more than 2 gain nothing (default: 2)"
    )
