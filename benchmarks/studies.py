"""What the studies save by reusing what they know, against separate runs: as commands, and within one process."""

import time

from common import assign_command, header, row, timed
from variations import case

import plantassign


def what_if_command(name, option):
    return ["what-if" if word == "assign" else word for word in assign_command(name, option)]


def seconds(call, *arguments, **options):
    start = time.perf_counter()
    call(*arguments, **options)
    return time.perf_counter() - start


def compare(label, together, apart):
    row(label, f"{together:.1f}", f"{apart:.1f}", f"{together / apart:.2f}")


if __name__ == "__main__":
    header("study", "s", "separate runs, s", "ratio")
    study, together, _ = timed(what_if_command("large-1", "--each-unit-out"))
    outs = [[], *([out["removed"]] for out in study["scenarios"])]
    apart = sum(timed(assign_command("large-1", "--exclude", ",".join(out)))[1] for out in outs)
    compare("large-1, each unit out, as commands", together, apart)
    large = case("large-1")
    apart = sum(seconds(plantassign.assign, *large, exclude=out) for out in outs)
    compare("the same within one process", seconds(plantassign.what_if, *large, each_unit_out=True), apart)
    row("flat-1, best additions", f"{timed(what_if_command('flat-1', '--best-additions'))[1]:.1f}", "", "")
