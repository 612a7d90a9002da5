"""Writes docs/reference.md from the command line's parser and the public docstrings.

Run `python docs/tools/reference.py` after changing either.
"""

import argparse
import inspect
import re
import textwrap
from pathlib import Path

import plantassign
from plantassign.cli.arguments import parser

PAGE = Path(__file__).parents[1] / "reference.md"

HEAD = """\
# Commands and Python

<!-- Written by docs/tools/reference.py. Change the help texts and docstrings, and run it again. -->

In a clone, `python run.py` stands for `plantassign`. `--help` prints the same options.
"""

PYTHON = """\
## Python

```python
import plantassign

result = plantassign.assign("recipes/aspirin.yaml", "plants/production.yaml", demand="20 t")
result.throughput_kg_per_h
result.to_frame()  # the steps, as a DataFrame

plant = plantassign.read_plant("plants/production.yaml").model_dump()
plant["units"][0]["volume"] = "10000 L"
plantassign.assign("recipes/aspirin.yaml", plant)
```

The names below are the public API, and keep working from release to release. Submodules are internal. Wherever a file
is expected, a mapping of the same shape or the model object will do, and for a recipe or plant,
[DataFrames](tables.md#dataframes). Keyword arguments are the command's options with `_` for `-`. A `Recipe` or
`Plant` is frozen, and its fields are the keys in [Files](files.md).
"""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def value_of(action):
    if action.choices:
        return "{" + ",".join(action.choices) + "}"
    name = action.metavar or action.dest.upper()
    name = " ".join(name) if isinstance(name, tuple) else name
    return f"[{name}]" if action.nargs == "?" else name


def argument_row(action):
    words = [*action.option_strings, *[value_of(action)] * (action.nargs != 0)]
    return [f"`{' '.join(words)}`", (action.help or "").replace("%%", "%")]


def command_section(name, command):
    """The usage line is our own, because argparse's changes with the terminal's width and Python's version."""
    actions = [action for action in command._actions if not isinstance(action, argparse._HelpAction)]
    needed = [action for action in actions if not action.option_strings]
    options = [action for action in actions if action.option_strings]
    usage = " ".join(["plantassign", name, *map(value_of, needed), *["[options]"] * bool(options)])
    rows = [argument_row(action) for action in [*needed, *options] if action.help or action.option_strings]
    arguments = f"\n{table(['argument', 'meaning'], rows)}" if rows else ""
    return f"### plantassign {name}\n\n{command.description}\n\n```text\n{usage}\n```\n{arguments}"


def call_of(name, value):
    """A signature without the annotations, which name internal types. Classes that users only receive have none."""
    if inspect.isclass(value) and (issubclass(value, Exception) or hasattr(value, "model_fields")):
        return ""
    signature = inspect.signature(value)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    bare = signature.replace(parameters=parameters, return_annotation=signature.empty)
    return f"```text\n{textwrap.fill(f'{name}{bare}', 100, subsequent_indent='    ')}\n```\n\n"


def python_section(name):
    value = getattr(plantassign, name)
    text = re.sub(r"`docs/([\w-]+\.md)`", r"[\1](\1)", inspect.cleandoc(value.__doc__))
    return f"### `{name}`\n\n{call_of(name, value)}{text}\n"


def page():
    commands = next(a for a in parser()._actions if isinstance(a, argparse._SubParsersAction)).choices
    index = [[f"[`{name}`](#plantassign-{name})", command.description] for name, command in commands.items()]
    calls_first = sorted(plantassign.__all__, key=lambda name: (name[0].isupper(), name))
    return "\n".join(
        [
            HEAD,
            "## Commands\n",
            table(["command", "does"], index),
            "[Exit statuses](assign.md#exit-status) are the same for all.\n",
            *(command_section(name, command) for name, command in commands.items()),
            PYTHON,
            *map(python_section, calls_first),
        ]
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
