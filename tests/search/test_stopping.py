import gc
import sys
import time
from contextvars import copy_context

import pytest

import plantassign
from plantassign.search.stopping import Clock, fewer_collections, writing_effort
from tests.support.command import files, run


def test_searches_leave_the_interpreter_s_settings_alone_even_if_they_overlap():
    before = gc.get_threshold(), sys.getrecursionlimit()
    first, second = fewer_collections(), fewer_collections()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    plantassign.assign(*files("worked"))
    second.__exit__(None, None, None)
    assert (gc.get_threshold(), sys.getrecursionlimit()) == before


@pytest.mark.parametrize(("effort", "limit"), [(0, 1000), (3, 700), (30, 550)])
def test_time_is_kept_for_the_files_but_never_over_half_of_what_is_left(effort, limit):
    clock, context = Clock(1000, time.monotonic() - 100), copy_context()
    context.run(writing_effort.set, effort)
    context.run(clock.keep_time_for_writing)
    assert clock.limit_s == pytest.approx(limit, abs=10)


def test_one_batch_makes(capsys):
    assert "1 batch makes 750" in run(capsys, "assign", *files("worked"), "--demand", 100).out
