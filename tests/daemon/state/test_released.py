"""State folders that a release stored open with all that its daemon last said."""

import json
import shutil

import pytest

from gmplsd.daemon.scenario import load_scenario
from tests.daemon.serving import api_of
from tests.support import ROOT

RELEASED = ROOT / "tests/released/f75dfc5"


def within(said, now):
    """`now`, without the keys that were added since."""
    if isinstance(said, dict):
        return {key: within(said[key], now[key]) for key in said}
    if isinstance(said, list) and len(said) == len(now):
        return [within(*pair) for pair in zip(said, now, strict=True)]
    return pytest.approx(now, rel=1e-9) if isinstance(said, float) else now


@pytest.mark.parametrize("name", ["state-young", "state-old"])
async def test_a_released_folder_opens_whole(tmp_path, name):
    folder = shutil.copytree(RELEASED / name, tmp_path / name)
    said = json.loads((RELEASED / f"{name}.json").read_text())
    async with api_of(load_scenario(RELEASED / "scenario.json"), state=folder) as api:
        now = {path: await api.get(path) for path in said}
    del said["report"]["wall_seconds"]
    assert said == within(said, now)
