"""A report is right for the connections of its moment, whether or not theory has caught up."""

import threading

import pytest

from gmplsd.daemon.live import forecasting
from gmplsd.daemon.live.predictor import forecast_in_process
from tests.daemon.serving import api_of, example, outcomes


@pytest.fixture
def theory(monkeypatch):
    """An event that holds predictions back while it is clear."""
    free, forecast = threading.Event(), forecasting.forecast
    monkeypatch.setattr(forecasting, "forecast", lambda *given: free.wait() and forecast(*given))
    free.set()
    yield free
    free.set()


async def connect(api, name, status=201, **more):
    await api.post("connections", {"id": name, "from": "A", "to": "B", **more}, status)


async def classes(api):
    return (await api.get("report?connections=false"))["classes"]


async def test_a_new_class_has_its_interval_before_its_prediction(theory):
    async with api_of(example("one-for-three")) as api:
        await api.get("report")
        theory.clear()
        await connect(api, "new")
        await api.step("10min")
        early = await api.get("report?connections=false")
        theory.set()
        await api.get("report")
        late = await api.get("report?connections=false")
    assert outcomes(early) == outcomes(late)
    before, after = (report["classes"]["default"]["unavailability"] for report in (early, late))
    # Ten minutes of light say nothing of a link that takes 12 h to mend.
    assert (before["measured"], before["high"], before["predicted"]) == (0, 1, None)
    assert after["predicted"] == pytest.approx(12 / 262)


async def test_a_class_keeps_its_interval_when_its_last_member_goes():
    async with api_of(example("one-for-three")) as api:
        await connect(api, "new")
        await api.step("10min")
        await api.delete("connections/new")
        figure = (await api.get("report"))["classes"]["default"]["unavailability"]
    assert (figure["measured"], figure["high"]) == (0, 1)


async def test_no_prediction_outlives_the_connections_that_it_was_for(theory):
    async with api_of(example("one-for-three")) as api:
        crowded = (await api.get("report"))["classes"]["silver"]["unavailability"]["predicted"]
        theory.clear()
        await connect(api, "refused", 409, protection="span")
        assert (await classes(api))["silver"]["unavailability"]["predicted"] == crowded
        await api.delete("connections/c1")  # silver's rival
        assert (await classes(api))["silver"]["unavailability"]["predicted"] is None
        theory.set()
        alone = (await api.get("report"))["classes"]["silver"]["unavailability"]["predicted"]
    assert alone < crowded


@pytest.mark.slow
async def test_another_process_predicts_what_a_thread_does(monkeypatch):
    reports = []
    for most in (3, 0):
        monkeypatch.setattr(forecasting, "MAX_IN_THREAD", most)
        async with api_of(example("one-for-three")) as api:
            await api.server.daemon.forecaster.wait(60)
            reports.append((await api.get("report"))["connections"])
    assert reports[0] == reports[1]
    assert reports[1]["c1"]["unavailability"]["predicted"] > 0


async def test_a_workers_error_is_raised_for_the_log_and_not_printed(capfd):
    with pytest.raises(RuntimeError, match=r"(?s)Traceback.*AttributeError"):
        await forecast_in_process(example(), layout=None)
    assert capfd.readouterr() == ("", "")
