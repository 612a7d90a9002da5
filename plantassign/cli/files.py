"""Commands that only write files."""

from argparse import Namespace

import plantassign
from plantassign.cli import status


def examples(args: Namespace) -> int:
    for path in plantassign.write_examples(args.folder):
        print(path)
    return status.RESULT
