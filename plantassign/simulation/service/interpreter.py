"""The command that runs one of our modules in a fresh Python."""

import json
import sys


def python_running(module: str, *arguments: str) -> list[str]:
    """Calls the module's `main` with our import path. Unlike `multiprocessing`, it leaves `__main__` alone."""
    code = (
        "import json, sys; sys.path[:] = json.loads(sys.argv.pop(1)); "
        f"from plantassign.simulation.service.{module} import main; main(*sys.argv[1:])"
    )
    return [sys.executable, "-P", "-c", code, json.dumps([str(entry) for entry in sys.path]), *arguments]
