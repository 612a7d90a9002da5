"""Whole-process time to spend a budget on a simulator that waits 2 s a call, with 8 workers and with one."""

import shlex
import sys

from common import assign_command, header, row, timed

WAITING = """
import json, sys, time
for line in sys.stdin:
    request = json.loads(line)
    time.sleep(2)
    print(json.dumps({"id": request["id"], **request["estimate"]}), flush=True)
"""

if __name__ == "__main__":
    options = "--simulator-command", shlex.join([sys.executable, "-c", WAITING]), "--max-simulations", 48
    (one, one_s, _), (eight, eight_s, _) = (
        timed(assign_command("flat-1", *options, "--workers", n)) for n in (1, 8)
    )
    assert one["design"] == eight["design"]
    header("calls", "1 worker, s", "8 workers, s", "times faster")
    row(one["simulations"], f"{one_s:.1f}", f"{eight_s:.1f}", f"{one_s / eight_s:.1f}")
