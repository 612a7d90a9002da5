"""The options of the commands that only write files."""

from argparse import ArgumentParser

from plantassign.cli.arguments.common import Commands, add_command, add_hours_a_year


def add(commands: Commands) -> None:
    for command in _report, _examples, _template, _convert, _import_batchml, _schema:
        command(commands)


def _report(commands: Commands) -> None:
    command = add_command(commands, "report", "files:report", "make a page or a workbook of a saved result")
    command.add_argument("result", metavar="RESULT", help="the JSON result of any command")
    command.add_argument("target", metavar="OUT", help="ends with .html or .xlsx")
    add_hours_a_year(command)


def _examples(commands: Commands) -> None:
    command = add_command(commands, "examples", "files:examples", "write the example files into a folder")
    command.add_argument("folder", metavar="FOLDER")


def _template(commands: Commands) -> None:
    command = add_command(commands, "template", "files:template", "write a filled-in workbook to start from")
    command.add_argument("kind", choices=["recipe", "plant", "portfolio", "sizing"])
    command.add_argument("file", metavar="FILE.xlsx")
    _add_force(command)


def _convert(commands: Commands) -> None:
    command = add_command(commands, "convert", "files:convert", "write a recipe or a plant in another format")
    command.add_argument("source", metavar="IN", help="a recipe or a plant")
    command.add_argument("target", metavar="OUT", help="ends with .yaml, .json, .xlsx, .csv or .tsv")
    command.add_argument("--connections", metavar="FILE", help="the pipes of IN, if they are kept apart")
    command.add_argument("--operations", metavar="FILE", help="the operation library of IN")
    command.add_argument("--columns", metavar="FILE", help="your own names for the columns of IN")
    _add_force(command)


def _import_batchml(commands: Commands) -> None:
    summary = "draft a recipe and a plant from a BatchML (ISA-88) file"
    command = add_command(commands, "import-batchml", "files:import_batchml", summary)
    command.add_argument("file", metavar="FILE", help="a master or general recipe")
    command.add_argument("folder", metavar="FOLDER", help="where recipe.yaml and plant.yaml go")
    command.add_argument("--recipe", metavar="ID", help="which one, if the file has several")
    command.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    _add_force(command)


def _schema(commands: Commands) -> None:
    command = add_command(
        commands, "schema", "files:schema", "print a JSON Schema, for completion in an editor"
    )
    command.add_argument("kind", choices=["recipe", "plant", "design", "operations", "portfolio", "sizing"])


def _add_force(command: ArgumentParser) -> None:
    command.add_argument("--force", action="store_true", help="overwrite files that exist")
