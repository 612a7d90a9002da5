"""Programs that crash, hang, flood and lie, and the processes that they leave."""

import logging
import signal
import subprocess
import sys
import threading
from concurrent.futures import wait
from contextlib import closing

import psutil
import pytest

from plantassign.simulation.external.opening import open_service
from plantassign.simulation.external.processes import call
from plantassign.simulation.external.processes.launch import Launch
from plantassign.simulation.external.processes.watchdog import Watchdog
from plantassign.simulation.external.processes.worker import Worker
from plantassign.simulation.protocol import Fault, Infeasible
from plantassign.simulation.request import request_for
from tests.support.services import DESIGNS, ESTIMATES, ROOT, answers, is_alive, moody, pids, survivors, until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and sessions")


def test_one_program_serves_every_call_in_order(tmp_path):
    before = psutil.Process().children()
    found = answers(None, moody(tmp_path, "good", '{"infeasible": "too hot"}', "good"))
    assert found == [ESTIMATES[0], Infeasible("too hot"), *ESTIMATES[2:]]
    assert len(set(pids(tmp_path))) == 1
    assert psutil.Process().children() == before


def test_workers_run_at_once(tmp_path):
    assert answers(None, moody(tmp_path, "wait"), workers=3) == ESTIMATES
    assert len(set(pids(tmp_path))) == 3


@pytest.mark.parametrize(
    ("mood", "kind", "words"),
    [
        ("crash", "crashed", "exited with status 7 before it replied"),
        ("hang", "timed_out", "gave no reply within 1.5 s"),
    ],
)
def test_failed_worker_is_ended_with_its_children_and_replaced(tmp_path, mood, kind, words):
    with closing(open_service(None, moody(tmp_path, mood, "good"), timeout=1.5)) as service:
        fault = service.submit(DESIGNS[0]).result().answer
        assert fault == Fault(kind, f"The simulator {words}. Its last words:\n  licence lost")
        assert len(pids(tmp_path, ".children")) == 3
        until(lambda: not survivors(tmp_path))
        assert service.submit(DESIGNS[1]).result().answer == ESTIMATES[1]


@pytest.mark.parametrize(
    ("mood", "words"),
    [
        ('{"cycle_time_h": NaN}', "cycle_time_h is nan"),
        ("empty", "it has no answer"),
        ('{"id": -1}', "its id is -1"),
        ('{"id": null}', "it has no id"),
        ("not_json", "not valid JSON"),
    ],
)
def test_malformed_reply_needs_no_time_out(tmp_path, monkeypatch, mood, words):
    monkeypatch.setattr(call, "DOUBT_S", 0.05)
    fault, *others = answers(None, moody(tmp_path, mood, "good"))
    assert (fault.kind, others) == ("malformed", ESTIMATES[1:])
    assert words in fault.message


def test_lines_that_are_no_reply_are_logged_and_passed_over(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "plantassign.simulator"):
        assert answers(None, moody(tmp_path, "noisy", "stray", "twice", "good")) == ESTIMATES
    assert "Licensed to ACME" in caplog.text
    assert len(caplog.records) < 220


def test_program_that_leaves_between_calls_is_restarted(tmp_path):
    assert answers(None, moody(tmp_path, "once")) == ESTIMATES
    assert len(pids(tmp_path)) == len(DESIGNS)


def test_program_that_never_reads_cannot_block_us(tmp_path):
    launch = Launch(tuple(moody(tmp_path, "deaf")), False, str(tmp_path))
    with closing(Watchdog()) as watchdog:
        fault = Worker(launch, 0.2, watchdog, threading.Event()).ask(
            request_for(DESIGNS[0]) | {"x": "x" * 2**21}
        )
    assert fault.kind == "timed_out"


def test_close_abandons_calls(tmp_path):
    with closing(open_service(None, moody(tmp_path, "hang"))) as service:
        futures = [service.submit(design) for design in DESIGNS]
        until(lambda: len(pids(tmp_path, ".children")) == 3)
    service.close()
    assert not wait(futures, 0).not_done
    assert [future.cancelled() for future in futures] == [False, True, True, True]
    assert not survivors(tmp_path)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_killed_run_leaves_nothing_and_repeats_only_the_call_in_flight(tmp_path, name):
    command, store = moody(tmp_path, "good", "good", "hang", "good"), str(tmp_path / "runs.db")
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from tests.support.services import *;"
        f"service = open_service(None, {command!r}, store={store!r});"
        "[service.submit(design) for design in DESIGNS][-1].result()"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, stderr=subprocess.DEVNULL) as run:
        try:
            until(lambda: len(pids(tmp_path, ".children")) == 3)
            family = [child.pid for child in psutil.Process(run.pid).children(recursive=True)]
        finally:
            run.send_signal(getattr(signal, name))
    if name == "SIGKILL":
        until(lambda: not any(map(is_alive, family)))
    assert not any(map(is_alive, family))
    assert answers(None, command, store=store) == ESTIMATES
    assert len(pids(tmp_path)) == len(DESIGNS) + 1
