"""The package `gmplsd` as a whole: what it loads, what it offers, and what a type checker sees."""

import ast
import os
import re
import subprocess
import sys

import pytest

import gmplsd
from tests.support import ROOT


def test_importing_it_loads_nothing_else():
    script = "import sys; old = {*sys.modules}; import gmplsd; print(*{*sys.modules} - old)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert [name for name in loaded if name.split(".")[0] not in sys.stdlib_module_names] == [
        "gmplsd"
    ]


def test_a_type_checker_and_python_see_the_same_names():
    tree = ast.parse((ROOT / "api/__init__.py").read_text())
    typed = {
        alias.asname: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.asname
    }
    assert sorted(typed) == gmplsd.__all__ == dir(gmplsd)
    for name, module in typed.items():
        assert getattr(gmplsd, name) is getattr(sys.modules[module], name)
    assert not hasattr(gmplsd, "rum")


def test_the_page_names_all_that_it_offers():
    page = (ROOT / "docs/python.md").read_text()
    verbs = [name for name in dir(gmplsd.DaemonLab) if not name.startswith("_")]
    missing = [name for name in [*gmplsd.__all__, *verbs] if not re.search(rf"[`.]{name}\b", page)]
    assert missing == []


@pytest.mark.slow
def test_a_users_strict_mypy_sees_the_types(tmp_path):
    """`.ci/installs` does the same against the wheel."""
    pytest.importorskip("mypy")
    subprocess.run(["make", "--silent", "links"], cwd=ROOT, check=True)
    files = ROOT / "tests/api/typed_user.py", ROOT / "examples/test_failure_injection.py"
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", *files],
        cwd=tmp_path,
        env=os.environ | {"MYPYPATH": str(ROOT / "build/src")},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout
