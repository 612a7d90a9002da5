"""The options of `serve`."""

from plantassign.cli.arguments.common import (
    Commands,
    add_command,
    add_search,
    add_side_files,
    add_simulator,
    add_store,
)


def add(commands: Commands) -> None:
    command = add_command(
        commands, "serve", "page:serve", "open a live page, to drop in files and ask what if"
    )
    command.add_argument("recipe", nargs="?", metavar="RECIPE", help="a recipe to start with")
    command.add_argument("plant", nargs="?", metavar="PLANT", help="its plant")
    add_side_files(command)
    command.add_argument(
        "--port", type=int, default=0, metavar="N", help="default: 0, which is any free port"
    )
    command.add_argument("--no-browser", action="store_true", help="only print the address")
    add_store(add_simulator(command))
    add_search(command, "each search")
