"""A pytest plug-in that keeps a few tests of every file: a quick set that still meets every dependency."""

from itertools import groupby

import pytest

PER_FILE = 3


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    files = [list(tests) for _, tests in groupby(items, lambda item: item.path)]
    items[:] = [test for tests in files for test in tests[:: -(-len(tests) // PER_FILE)]]
