"""A network's warnings are logged at the start, and are no part of a state folder's identity."""

import json

from tests.daemon.serving import served


def test_a_state_folder_opens_though_the_warnings_have_changed(tmp_path):
    (scenario := tmp_path / "s.json").write_text(json.dumps({"topology": "links.csv"}))
    for header, unread in (("from,to,km,Owner", 0), ("from,to,km,Bridge", 1)):
        (tmp_path / "links.csv").write_text(f"{header}\nA,B,10,x\n")
        with served(scenario, "--paused", "--state", tmp_path / "state") as daemon:
            logged = [entry["warning"] for entry in daemon.logs("topology")]
            assert sum("not read: Bridge" in warning for warning in logged) == unread
