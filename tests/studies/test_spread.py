import os
import time
from functools import partial

import psutil
import pytest

from plantassign.studies.spread import spread


def test_jobs_run_in_other_processes_and_keep_their_places():
    results = dict(spread([os.getpid, *(partial(pow, n, 2) for n in (1, 2, 3))], 2, lambda: None))
    assert not psutil.pid_exists(results.pop(0))
    assert results == {1: 1, 2: 4, 3: 9}


def test_a_job_s_error_is_raised_and_ends_the_others():
    before = set(psutil.Process().children())
    with pytest.raises(ValueError, match="invalid literal"):
        list(spread([partial(time.sleep, 60), partial(int, "x")], 2, lambda: None))
    assert set(psutil.Process().children()) <= before
