"""Each node's database in a daemon: over the API, with an agent, and across a restart."""

import pytest

from tests.daemon.live.test_replay import assert_replays
from tests.daemon.serving import api_of, example
from tests.daemon.transport.test_sockets import attached

OSPF = {"routing": {"protocol": "ospf-te"}}


async def links_down(api, node):
    database = await api.get(f"nodes/{node}/database")
    return [link["id"] for link in database["links"] if not link["up"]]


@pytest.mark.parametrize("protocol", ["ideal", "ospf-te"])
async def test_a_cut_is_in_the_database_of_a_controller_that_runs(protocol):
    async with api_of(example(routing={"protocol": protocol})) as api:
        await api.step("1min")
        assert await links_down(api, "A") == []
        await api.fault(cut="w1", then="1min")
        assert await links_down(api, "A") == await links_down(api, "B") == ["w1"]
        await api.fault(crash="A")
        await api.get("nodes/A/database", 409)
        await api.get("nodes/nowhere/database", 404)


async def test_ospf_is_counted_apart_from_rsvp():
    async with api_of(example(**OSPF)) as api:
        await api.fault(cut="w1", then="1min")
        sent = (await api.get("report"))["messages_by_type"]
        assert await api.metric('gmpls_ospf_packets_total{type="OspfUpdate"}') == sent["OspfUpdate"]
        assert await api.metric('gmpls_messages_total{type="Path"}') == sent["Path"]
        assert await api.metric('gmpls_messages_total{type="OspfUpdate"}') is None


async def test_stale_information_shows_as_crankbacks():
    async with api_of(example("stale-routing")) as api:
        await api.step("2min")
        counted = (await api.get("report"))["classes"]["default"]["crankbacks"]
        assert await api.metric('gmpls_crankbacks_total{class="default"}') == counted > 0


async def test_an_agent_learns_the_database_over_udp():
    async with api_of(example(**OSPF), transport="udp") as api, attached(api, "A"):
        await api.step("1min")
        await api.fault(cut="w1", then="1min")
        assert await links_down(api, "A") == ["w1"]
        ours, theirs = [(await api.get(f"nodes/{node}/database"))["lsas"] for node in "AB"]
        assert [lsa["checksum"] for lsa in ours] == [lsa["checksum"] for lsa in theirs] != []
        await assert_replays(api)


async def test_a_restarted_daemon_has_every_lsa(tmp_path):
    async with api_of(example(**OSPF), state=tmp_path) as api:
        await api.step("1min")
        await api.fault(cut="w1", then="1min")
        before = await api.get("nodes/A/database"), (await api.get("report"))["messages_by_type"]
    async with api_of(example(**OSPF), state=tmp_path) as api:
        assert (await api.get("report"))["messages_by_type"] == before[1]
        await api.step("1min")
        assert await api.get("nodes/A/database") == before[0]
