"""A user may have no compiler. CI has one, so there a missing kernel is a failure."""

import os

import pytest

from plantassign.search.exact.tree.compiled import kernel_for
from tests.support.problems import load_case

needs_kernel = pytest.mark.skipif(
    not os.environ.get("CI") and kernel_for(load_case("worked")) is None,
    reason="The kernel was not compiled.",
)
