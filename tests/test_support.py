"""When a test that reads other people's files runs, skips or fails."""

import pytest

from tests import support

SKIP, FAIL = pytest.skip.Exception, pytest.fail.Exception


@pytest.mark.parametrize(
    ("file", "setting", "in_ci", "outcome"),
    [
        ("shared/a.gml", "", True, "runs"),
        ("elsewhere/a.gml", "elsewhere", True, "runs"),
        ("elsewhere/a.gml", "", True, SKIP),
        ("shared/b.gml", "", False, SKIP),
        ("shared/b.gml", "", True, FAIL),
        ("elsewhere/b.gml", "elsewhere", True, FAIL),
        ("shared/a.gml", "misspelt", False, FAIL),
    ],
)
def test_a_shared_file(tmp_path, monkeypatch, file, setting, in_ci, outcome):
    (tmp_path / file).parent.mkdir()
    (tmp_path / file).touch()
    monkeypatch.setattr(support, "ROOT", tmp_path / "checkout")
    monkeypatch.setenv("GMPLSD_SHARED", setting and str(tmp_path / setting))
    monkeypatch.setenv("CI", "true" if in_ci else "")
    try:
        found = support.shared("a.gml")
    except (SKIP, FAIL) as error:
        assert type(error) is outcome
    else:
        assert (outcome, found) == ("runs", tmp_path / file)
