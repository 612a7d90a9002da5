"""A simulator to copy: put your own model into `simulate`. Its figures are illustrative.

As a program:  plantassign assign RECIPE PLANT --simulator-command "python simulators/minimal.py"
As a plug-in:  plantassign assign RECIPE PLANT --simulator simulators/minimal.py:simulate
"""

import json
import sys


def simulate(request):
    """The shortcut model's estimate, but a vessel takes 0.1 h to clean for each m³ of its size."""
    estimate = request["estimate"]
    volume = {unit["id"]: unit.get("volume", 0) for unit in request["plant"]["units"]}
    held_h = {unit: hours + 0.1 * volume[unit] for unit, hours in estimate["held_h"].items()}
    if estimate["batch_size_kg"] < 1:
        return {"infeasible": "a batch under 1 kg cannot be handled"}
    # A unit that takes one batch in two may be held for two cycles. Units that interlock can make the cycle longer.
    busiest_h = max(hours / request["turns"][unit] for unit, hours in held_h.items())
    return {
        "batch_size_kg": estimate["batch_size_kg"],
        "cycle_time_h": max(busiest_h, estimate["cycle_time_h"]),
        "held_h": held_h,  # optional, but it saves calls
    }


if __name__ == "__main__":
    for line in sys.stdin:
        request = json.loads(line)
        print(json.dumps({"id": request["id"], **simulate(request)}), flush=True)
