"""A simulator with a mood for each call: `moody.py CALLS MOOD...`, the last mood lasting for ever.

It appends its process id to the file CALLS at each call, and those of its children to CALLS.children.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

calls, moods = Path(sys.argv[1]), sys.argv[2:] or ["good"]


def note(path, pid):
    with path.open("a") as stream:
        stream.write(f"{pid}\n")


def start_children():
    for options in ({}, {"start_new_session": True}, {"env": {}}):
        note(Path(f"{calls}.children"), subprocess.Popen(["/bin/sleep", "600"], **options).pid)


def say(reply):
    print(json.dumps(reply), flush=True)


def act(mood, reply):
    if mood in ("crash", "hang"):
        start_children()
        print("\x1b[31mlicence\x07 lost\x1b[0m", file=sys.stderr, flush=True)
    match mood:
        case "crash":
            os._exit(7)
        case "hang":
            time.sleep(600)
        case "noisy":
            sys.stdout.buffer.write(
                b'Licensed to ACME\n\xff\xfe\n[1]\n{"progress": 1}\n{oops\n' + b"x\n" * 10**6
            )
            sys.stdout.buffer.write(b"{" * 20 * 2**20 + b"\n")
            sys.stderr.buffer.write(b"\xff" * 2**20)
        case "stray":
            say(reply | {"id": -1, "cycle_time_h": 1})
        case "twice":
            say(reply)
        case "wait":
            while len(calls.read_text().split()) < 3:
                time.sleep(0.01)
        case "unflushed":
            return print(json.dumps(reply))
        case "not_json":
            return print(json.dumps(reply | {"cycle_time_h": "nan"}).replace('"nan"', "nan"), flush=True)
        case "empty":
            return say({"id": reply["id"]})
        case _ if mood.startswith("{"):
            reply |= json.loads(mood)
    say(reply)
    if mood == "once":
        time.sleep(0.1)
        sys.exit()
    return None


if moods == ["deaf"]:
    time.sleep(600)
for line in sys.stdin:
    request = json.loads(line)
    count = len(calls.read_text().split()) if calls.exists() else 0
    note(calls, os.getpid())
    act(moods[min(count, len(moods) - 1)], {"id": request["id"], **request["estimate"]})
if moods == ["linger"]:
    time.sleep(600)
