"""What these tests change: the installation if GMPLSD_INSTALLED names one, or else the system.

The rest of the suite already runs this installation on this system.
"""

from pathlib import Path

import pytest

from tests.support import INSTALLED

# Dask itself cannot start on Linux without the POSIX modules.
collect_ignore = [] if INSTALLED else ["test_extras.py"]


@pytest.fixture
def without_posix(monkeypatch):
    """Every Python that the test starts lacks what Windows or macOS lacks."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("without_posix")))
    monkeypatch.setenv("PYTHONWARNDEFAULTENCODING", "1")
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")  # as when Windows redirects the output


@pytest.fixture(autouse=True)
def system(request):
    if not INSTALLED:
        request.getfixturevalue("without_posix")
