"""The options of the commands that only write files."""

from plantassign.cli.arguments.common import Commands, add_command


def add(commands: Commands) -> None:
    command = add_command(commands, "examples", "files:examples", "write the example files into a folder")
    command.add_argument("folder", metavar="FOLDER")
