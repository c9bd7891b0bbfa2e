"""Names, plug-in files, and the digest that says when a sweep must run again."""

import pickle
import subprocess
import sys
import threading

import pytest

from gmplsd.topology.errors import InputError, PluginError
from gmplsd.topology.plugins.bundle import PluginBundle
from gmplsd.topology.plugins.digest import source_digest
from gmplsd.topology.plugins.registry import Algorithm, Registry, registering


@pytest.fixture
def registry():
    made = Registry("test algorithm")
    with registering():
        made("first")(min)
    return made


def test_a_name_is_found_in_any_case_and_may_be_defined_again(registry):
    registry("Last-Fit")(sum)
    registry("Last-Fit")(max)
    assert registry.find("last-fit") == Algorithm("test algorithm", "Last-Fit", max)
    assert list(registry) == ["first", "Last-Fit"]
    with pytest.raises(InputError, match=r"did you mean 'Last-Fit'.*--plugin"):
        registry.find("lastfit")


def test_a_built_in_name_cannot_be_taken(registry):
    with pytest.raises(PluginError, match="gmplsd already has a test algorithm 'first'"):
        registry("FIRST")(max)


def test_two_files_cannot_share_a_name(registry):
    with registering("a.py"):
        registry("mine")(max)
    with pytest.raises(PluginError, match=r"b\.py: .*a\.py already has"), registering("b.py"):
        registry("mine")(max)


@pytest.mark.parametrize("name", ["", "two words", "../x.py", "x" * 65, max])
def test_a_name_is_one_word(registry, name):
    with pytest.raises(PluginError, match="needs a name of one word"):
        registry(name)


def test_a_bundle_lends_a_copy_to_one_thread_for_a_while(registry):
    step, seen = 3, []
    bundle = PluginBundle.of([Algorithm(registry.kind, "lent", lambda free: free[step])])
    with pickle.loads(pickle.dumps(bundle)).unpacked():
        assert registry["lent"](range(10, 20)) == 13
        other = threading.Thread(target=lambda: seen.append("lent" in registry))
        other.start()
        other.join()
    assert seen == [False]
    assert "lent" not in registry


def test_what_cannot_be_sent_is_named():
    lock = threading.Lock()
    with pytest.raises(PluginError, match="the order 'locked' cannot be sent to another process"):
        PluginBundle.of([Algorithm("order", "locked", lambda: lock)])


CELL = """
import functools, random, re
import numpy as np
SKIP, TABLE, WORDS = 1, np.arange(3), {"a", "b", "c", "d"}
class Model:
    bias = 5
    def score(self, x): return x + self.bias + 7
@functools.cache
def helper(x): return x * 2
def make(k):
    model = Model()
    def pick(free, request, shift=9):
        return [helper(w) + model.score(w) + TABLE[0] for w in free if w not in WORDS][SKIP + k]
    return pick
function = make(4)
"""


def digest_of_cell(source):
    """As in a notebook, no file holds the code."""
    names = {"__name__": "cell"}
    exec(source, names)
    return source_digest(Algorithm("assignment", "mine", names["function"]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("SKIP + k", "SKIP - k"),
        ("= 1,", "= 2,"),
        ("arange(3)", "arange(4)"),
        ('"d"', '"e"'),
        ("bias = 5", "bias = 6"),
        ("+ 7", "+ 8"),
        ("x * 2", "x * 3"),
        ("shift=9", "shift=0"),
        ("make(4)", "make(5)"),
    ],
)
def test_the_digest_follows_all_that_a_function_reaches(old, new):
    assert digest_of_cell(CELL) == digest_of_cell(CELL) != digest_of_cell(CELL.replace(old, new))


def test_the_digest_is_the_same_in_another_process(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "12345")
    script = f"from {__name__} import *; print(digest_of_cell(CELL))"
    other = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert other.stdout.strip() == digest_of_cell(CELL), other.stderr
