"""Commands that only write files."""

import json
import sys
from argparse import Namespace

import plantassign
from plantassign.cli import status
from plantassign.cli.output import FILES, given
from plantassign.errors import InputError


def report(args: Namespace) -> int:
    if not args.target.casefold().endswith((".html", ".htm", ".xlsx")):
        raise InputError(f"{args.target}: a report is a page or a workbook. End its name in .html or .xlsx.")
    plantassign.save(plantassign.read_result(args.result), args.target, **given(args, "hours_a_year"))
    print(args.target)
    return status.RESULT


def examples(args: Namespace) -> int:
    for path in plantassign.write_examples(args.folder):
        print(path)
    return status.RESULT


def import_batchml(args: Namespace) -> int:
    drafts = plantassign.import_batchml(args.file, args.folder, recipe=args.recipe, force=args.force)
    if args.json:
        print(json.dumps(drafts.to_dict(), indent=2))
        return status.RESULT
    print(f"Wrote {drafts.recipe} and {drafts.plant}. Values marked TODO, to fill in: {len(drafts.missing)}")
    for entry in drafts.missing:
        print(entry)
    return status.RESULT


def template(args: Namespace) -> int:
    print(plantassign.write_template(args.kind, args.file, force=args.force))
    return status.RESULT


def convert(args: Namespace) -> int:
    first, *others = plantassign.convert(args.source, args.target, force=args.force, **given(args, FILES))
    print(first, *others, sep="\n")
    for path in others:
        option = path.stem.rpartition("-")[2]
        print(f"The {option} are in a file of their own. Use it with --{option} {path}", file=sys.stderr)
    return status.RESULT


def schema(args: Namespace) -> int:
    print(json.dumps(plantassign.schema(args.kind), indent=2))
    return status.RESULT
