"""The section "What was observed", and the columns of "Results by temperature", from short simulated runs."""

import re

import pytest

from bench import api
from reports.documents import publish
from reports.page import temperatures
from reports.page.observed import signal_views
from tests.reports.pages import report_of
from tests.support import harness

SOAK_S = 720


def soak_then_cold_and_low(bench):
    api.switch_on(bench)
    api.operate(bench, "Soak", SOAK_S / 3600)
    api.set_voltage(bench, bench.declaration.supply.low_v)
    api.settle(bench, -5)
    api.performance_check(bench)


@pytest.fixture(scope="module")
def epirb(tmp_path_factory):
    return harness.run(tmp_path_factory.mktemp("observed"), soak_then_cold_and_low, "epirb")


def test_each_signal_has_the_voltages_and_temperatures_at_which_it_was_measured(epirb):
    found = {
        view.title: [(each.supply, each.temperatures) for each in view.supplies]
        for view in signal_views(epirb.assessment)
    }
    conditions = [("7.65 V", "−5 °C"), ("9 V", "+23 °C")]
    assert found == dict.fromkeys(("Homer", "406 MHz", "AIS", "Light"), conditions)


def test_each_signal_has_its_own_share_of_a_long_test(epirb):
    timed = {view.title: view.procedures for view in signal_views(epirb.assessment)}
    (homer,), (bursts,), (packets,), (light,) = (timed[title] for title in ("Homer", "406 MHz", "AIS", "Light"))
    assert SOAK_S <= homer.operating_s == bursts.operating_s == packets.operating_s == light.operating_s < SOAK_S + 240
    assert bursts.share == pytest.approx(1)
    assert bursts.longest_s == pytest.approx(52.5, abs=2)
    assert 0.35 < homer.share < 0.65
    # One packet of a quick look and two of the check, at eight a minute.
    assert packets.share * packets.operating_s == pytest.approx(3 * 7.5)
    assert 0 < light.share < 0.05
    assert light.longest_s > SOAK_S


def test_the_page_shows_them(epirb):
    publish(epirb.run.folder)
    text = " ".join(report_of(epirb.run.folder).section("observed").text.split())
    assert re.search(r"AIS ?7\.65 V ?−5 °C ?9 V ?\+23 °C", text)
    assert re.search(r"406 MHz ?Soak then cold and low ?1\d min ?100 % ?5\d s", text)


def test_the_corners_share_one_table_and_the_stops_on_the_way_another(tmp_path):
    parameters = harness.BRIEF | {"operating.check_every_c": 30}
    run = harness.run(tmp_path, "operating_temperature", "vhf-dsc", parameters=parameters)
    corners, stops = ([column.temperature for column in table.columns] for table in temperatures.tables(run.assessment))
    assert corners == 3 * ["−20 °C"] + 3 * ["+23 °C"] + 3 * ["+55 °C"]
    assert stops == ["+5 °C", "+30 °C"]
