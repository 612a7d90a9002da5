"""Calls on a real Dask cluster, on this machine."""

import socket
import sys
from contextlib import closing
from functools import partial

import psutil
import pytest

import plantassign
from plantassign.errors import InputError, InputWarning
from plantassign.simulation.external.cluster import connection as cluster
from plantassign.simulation.external.opening import open_service
from plantassign.studies.cluster import StudyCluster
from tests.support.command import files
from tests.support.services import DESIGNS, ESTIMATES, MINIMAL, answers, moody, pids, survivors, until

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    ) as local:
        yield local.scheduler_address


def test_plug_in_shares_a_store_with_local_runs(address, tmp_path):
    name, store = f"{MINIMAL}:simulate", tmp_path / "runs.db"
    with closing(open_service(name, None, scheduler=address, store=store)) as service:
        assert service.workers == 2
        answer = service.submit(DESIGNS[0]).result(60).answer
    assert answer.cycle_time_h == pytest.approx(14.205)
    with closing(open_service(name, None, store=store)) as service:
        assert service.submit(DESIGNS[0]).result(60) == (answer, True)


def test_a_study_with_the_shortcut_gives_the_same_rows_on_the_cluster(address, monkeypatch, recwarn):
    def rows(**options):
        study = plantassign.what_if(*files("small-1"), each_unit_out=True, **options)
        return study.to_frame().to_dict("records")

    here, sent, call = rows(workers=1), [], cluster.Connection.call
    monkeypatch.setattr(cluster.Connection, "call", lambda *arguments: sent.append(1) or call(*arguments))
    assert str(rows(scheduler=address)) == str(here)
    assert len(sent) > 5
    assert not [warning for warning in recwarn if warning.category is InputWarning]


def test_a_search_that_the_cluster_drops_is_done_here(address):
    with (
        closing(StudyCluster(address, None)) as own,
        pytest.warns(InputWarning, match="done on this machine"),
    ):
        own._connection.close()
        assert sorted(own.spread([partial(abs, -1), partial(abs, -2)], lambda: None)) == [(0, 1), (1, 2)]


def test_time_out_holds(address, tmp_path):
    fault, *others = answers(None, moody(tmp_path, "hang", "good"), scheduler=address, workers=1, timeout=1.5)
    assert (fault.kind, others) == ("timed_out", ESTIMATES[1:])
    assert not survivors(tmp_path)


def test_close_ends_a_call_in_flight(address, tmp_path):
    with closing(open_service(None, moody(tmp_path, "hang"), scheduler=address)) as service:
        service.submit(DESIGNS[0])
        until(lambda: len(pids(tmp_path, ".children")) == 3)
    assert not survivors(tmp_path)


def test_program_missing_on_the_cluster(address):
    with pytest.raises(InputError, match=r"on the cluster.*'no-such-program' was not found"):
        open_service(None, "no-such-program", scheduler=address)


def test_survives_the_loss_of_a_worker(address, tmp_path):
    with closing(open_service(None, moody(tmp_path, "hang", "good"), scheduler=address)) as service:
        futures = [service.submit(DESIGNS[0])]
        until(lambda: len(pids(tmp_path, ".children")) == 3)
        worker = psutil.Process(pids(tmp_path)[0]).parent()
        assert worker in psutil.Process().children(recursive=True)
        worker.kill()
        futures += [service.submit(design) for design in DESIGNS[1:]]
        assert [future.result(60).answer for future in futures] == ESTIMATES
    until(lambda: not survivors(tmp_path))


def test_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no scheduler answers there"):
            open_service(None, None, scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")


def test_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[dask\]"'):
        open_service(None, None, scheduler="unused")
