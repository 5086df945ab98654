import signal
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")
# A shell starts a background job with Ctrl-C ignored, and the tests of it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

# No deadline, because the first example compiles; no randomness, so that a failure can be repeated.
settings.register_profile("wsnsim", deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
settings.load_profile("wsnsim")

# These start processes, or compile a round loop for each protocol. `make.py test-slow` and CI run them.
SLOW = (
    "tests/docs/test_examples.py::test_examples_run",
    "tests/experiments/test_lost_runs.py",
    "tests/experiments/test_workers.py",
    "tests/parallel/",
    "tests/protocols/test_elections.py",
    "tests/reporting/test_page.py",
    "tests/simulation/test_engines_agree.py",
    "tests/test_contract.py::test_registered_protocol",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
