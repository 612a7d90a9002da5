import pytest

import plantassign
from tests.support.plan_checker import Portfolio, check


@pytest.fixture
def planned():
    """Plans a portfolio and checks the plan. With `until`, it stops as Ctrl-C would, at the first such finish."""

    def plan(path, until=None, after_s=0, **options):
        def stop(progress):
            if until and progress.finish_h and progress.finish_h <= until and progress.seconds > after_s:
                raise KeyboardInterrupt

        result = plantassign.plan(path, **{"time_limit": 300, "progress": stop} | options)
        if result.campaigns:
            check(Portfolio(path), result.to_dict())
        return result

    return plan
