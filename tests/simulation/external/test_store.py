"""What the store keeps, what it takes for the same question, and the files that it refuses."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from plantassign.analysis.problem import Problem
from plantassign.errors import InputError
from plantassign.rules.wiring import Rules
from plantassign.simulation.external.choice import choose
from plantassign.simulation.external.opening import open_service
from plantassign.simulation.external.store import file
from plantassign.simulation.external.store.answers import Store
from plantassign.simulation.external.store.identity import Identity
from plantassign.simulation.protocol import Fault, Infeasible, Performance, Reply
from tests.support.services import DESIGNS, ESTIMATES, MINIMAL, ROOT, moody, optimum_of, pids, replies, until

SAMPLE = [
    Performance(787.5, 14.25, {"R1": 14.25}, cycle_interval_h=(14.0, 14.5)),
    Infeasible("R3 cannot cool this fast"),
    Fault("crashed", "The simulator exited with status 7 before it replied."),
    Fault("timed_out", "The simulator gave no reply within 60 s."),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.db"


@pytest.fixture
def sample(path):
    return shutil.copyfile(ROOT / "tests/formats/v1/store.db", path)


def opened(path, timeout=60):
    store = Store(path)
    store.use(Identity("sample"), timeout)
    return closing(store)


def kept(store, designs=DESIGNS):
    return [store.get(store.key(design)) for design in designs]


def test_version_1_opens_and_answers(sample):
    with opened(sample) as store:
        assert kept(store) == SAMPLE


@pytest.mark.parametrize(("timeout", "answer"), [(30, SAMPLE[3]), (61, None)])
def test_longer_time_out_asks_again(sample, timeout, answer):
    with opened(sample, timeout) as store:
        assert kept(store) == [*SAMPLE[:3], answer]


def test_forget_drops_only_faults_even_late_ones(sample):
    with opened(sample) as store:
        store.forget(map(store.key, DESIGNS[:3]))
        store.put(store.key(DESIGNS[2]), SAMPLE[2])
        assert kept(store) == [*SAMPLE[:2], None, SAMPLE[3]]


def test_changed_recipe_or_unused_unit_is_a_new_question(sample):
    recipe, plant = DESIGNS[0].problem.recipe, DESIGNS[0].problem.plant
    spare = plant.units[0].model_copy(update={"id": "R9"})
    problems = [
        Problem(recipe, plant),
        Problem(recipe.model_copy(update={"transfer_rate": 11.0}), plant),
        Problem(recipe, plant.model_copy(update={"units": (*plant.units, spare)})),
    ]
    with opened(sample) as store:
        assert kept(store, [Rules(p).wire(DESIGNS[0].layout) for p in problems]) == [SAMPLE[0], None, None]


@pytest.mark.parametrize(
    ("simulator", "is_ours"),
    [("simpy", True), (str(ROOT / "simulators/workbook/mapping.yaml"), True), (f"{MINIMAL}:simulate", False)],
)
def test_our_own_answers_from_before_filters_held_their_neighbours_are_asked_again(path, simulator, is_ours):
    identity, designs = choose(simulator, None, 0).identity(""), [DESIGNS[0], optimum_of("return")]
    with closing(Store(path)) as store:
        store.use(Identity(identity.text), 60)  # as the first release did for every simulator
        for design in designs:
            store.put(store.key(design), SAMPLE[0])
    with closing(Store(path)) as store:
        store.use(identity, 60)
        assert kept(store, designs) == [SAMPLE[0], None if is_ours else SAMPLE[0]]


def test_seed_counts_for_simpy_alone(path):
    runs = [("simpy", 0), ("simpy", 0), ("simpy", 1), ("shortcut", 0), ("shortcut", 1)]
    stored = [replies(name, store=path, seed=seed)[0].stored for name, seed in runs]
    assert stored == [False, True, False, False, True]


@pytest.mark.parametrize("log_exists", [False, True])
def test_resuming_survives_a_log_that_the_simulator_writes(tmp_path, path, log_exists):
    if log_exists:
        (tmp_path / "calls.txt").touch()
    command = moody(tmp_path, "empty", "good")
    first = replies(None, command, store=path)
    assert [reply.answer for reply in first[1:]] == ESTIMATES[1:]
    assert replies(None, command, store=path) == [Reply(reply.answer, True) for reply in first]
    assert len(pids(tmp_path)) == len(DESIGNS)


@pytest.mark.parametrize("name", ["sim.py", "settings.json"])
def test_edited_script_or_data_is_another_simulator(tmp_path, path, name):
    shutil.copyfile(MINIMAL, tmp_path / "sim.py")
    (tmp_path / "settings.json").write_text("{}")
    command = [sys.executable, tmp_path / "sim.py", f"--settings={tmp_path / 'settings.json'}"]
    original, stored = (tmp_path / name).read_bytes(), []
    for content in (original, original + b"\n", original):
        (tmp_path / name).write_bytes(content)
        stored.append(replies(None, command, store=path)[0].stored)
    assert stored == [False, False, True]


def test_answers_are_saved_before_they_are_collected(path):
    with closing(open_service(None, None, store=path)) as service, closing(sqlite3.connect(path)) as reader:
        for design in DESIGNS:
            service.submit(design)
        until(lambda: reader.execute("SELECT count(*) FROM answers").fetchall() == [(len(DESIGNS),)])


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda p: p.write_text("name: Plant\n"), "not a plantassign store"),
        (lambda p: run_sql(p, "PRAGMA application_id = 0"), "not a plantassign store"),
        (lambda p: run_sql(p, "PRAGMA user_version = 2"), "version 2, newer"),
        (lambda p: run_sql(p, "PRAGMA journal_mode = WAL; PRAGMA user_version = 2"), "version 2, newer"),
        (lambda p: run_sql(p, "DROP TABLE answers"), "is damaged"),
        (lambda p: p.write_bytes(p.read_bytes()[:-3000]), "is damaged"),
        (lambda p: p.write_bytes(p.read_bytes()[:4096].ljust(p.stat().st_size, b"\xff")), "is damaged"),
        (lambda p: p.write_bytes(p.read_bytes().replace(b"787.5", b"987.5")), "is damaged"),
    ],
)
def test_refused_file_is_left_untouched(sample, spoil, words):
    spoil(sample)
    before = sample.read_bytes()
    with pytest.raises(InputError, match=words):
        open_service(None, None, store=sample)
    assert {each: each.read_bytes() for each in sample.parent.iterdir()} == {sample: before}


def test_store_killed_in_mid_write_opens(sample):
    code = (
        "import os, sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.execute('PRAGMA cache_size = 1');"
        "db.execute('UPDATE answers SET answer = zeroblob(100000)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", code, sample], check=True)
    assert sample.with_name("runs.db-journal").exists()
    with opened(sample) as store:
        assert kept(store) == SAMPLE


@pytest.mark.parametrize(("name", "words"), [(".", "is not a file"), ("absent/runs.db", "no folder")])
def test_bad_place(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        Store(tmp_path / name)


@pytest.mark.parametrize("on_network", [False, True])
def test_an_open_cursor_neither_stalls_a_run_nor_costs_an_answer(path, monkeypatch, on_network):
    monkeypatch.setattr(file, "is_on_network", lambda _: on_network)
    with opened(path) as store:
        for design in DESIGNS[:2]:
            store.put(store.key(design), SAMPLE[0])
    with closing(sqlite3.connect(path)) as reader:
        cursor = reader.execute("SELECT * FROM answers")
        for design in DESIGNS[2:]:
            with opened(path) as store:
                store.put(store.key(design), SAMPLE[1])
                assert kept(store, [design]) == [SAMPLE[1]]
        assert path.with_name("runs.db-backlog").exists() == on_network
        cursor.close()
    with opened(path) as store:
        assert kept(store) == [SAMPLE[0]] * 2 + [SAMPLE[1]] * 2
    assert list(path.parent.iterdir()) == [path]
    with closing(sqlite3.connect(path)) as reader:
        assert reader.execute("SELECT count(*) FROM answers").fetchall() == [(4,)]


def test_a_store_is_opened_by_its_path_and_never_by_a_url(sample, monkeypatch):
    """SQLite refuses file://server/share, the URL of a Windows share."""
    monkeypatch.setattr(type(sample), "as_uri", lambda _: "file://server/share/runs.db")
    with opened(sample) as store:
        assert kept(store) == SAMPLE
