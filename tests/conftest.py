import gc
import os
import signal

from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# The workers fill the cores already, and an idle BLAS thread spins in each command that they start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A worker holds every test and library, so frequent collections would take a twelfth of its time.
gc.set_threshold(20_000, 10, 10)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Hypothesis also draws on the literals in whichever of our modules are loaded, so a test's cases
# would depend on the tests that ran before it. There is no setting for this.
providers._get_local_constants = lambda: providers._local_constants


def pytest_sessionstart():
    """A background job starts deaf to Ctrl-C, and the commands under test would inherit that."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
