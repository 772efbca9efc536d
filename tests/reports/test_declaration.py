import copy
from pathlib import Path

import pytest

from bench.setup.beacon_file import BeaconFile
from bench.setup.loading import EXAMPLE_BEACONS, load_setup
from reports.declaration import differences
from reports.record import read_run
from tests.reports.records import Recorder

RELEASED = Path(__file__).parents[1] / "released" / "1.0.0"
PRINTED_ONLY = {
    "customer": {"name": "ACME", "address": "", "contact": ""},
    "report_number": "TR-7",
    "condition": "Scratched",
    "received": "2031-02-01",
    "deviations": ["None agreed"],
}


def declared(example):
    return load_setup("simulated", f"example:{example}", (), None).beacon.model_dump(mode="json")


def places(block):
    for key, value in block.items():
        if isinstance(value, dict):
            yield from ((key, *place) for place in places(value))
        else:
            yield (key,)


def changed(declaration, place):
    block = edited = copy.deepcopy(declaration)
    for key in place[:-1]:
        block = block[key]
    block[place[-1]] = "another"
    return edited


@pytest.mark.parametrize("example", EXAMPLE_BEACONS)
def test_every_key_is_compared_but_those_that_are_only_printed(example):
    declaration = declared(example)
    assert differences(declaration, declaration | PRINTED_ONLY) == []
    for place in places(declaration):
        if place[0] not in (*PRINTED_ONLY, "format"):
            (found,) = differences(declaration, changed(declaration, place))
            assert found.startswith(".".join(place) + " ")


@pytest.mark.parametrize("name", ["first-generation", "second-generation", "dsc"])
def test_a_key_that_an_earlier_release_did_not_store_counts_as_its_default(name):
    stored = read_run(RELEASED / name).header.setup["declaration"]
    today = BeaconFile.model_validate(stored).model_dump(mode="json")
    assert differences(stored, today) == differences(today, stored) == []
    assert differences(stored, today | {"lifetime_h": 56.0}) == ["lifetime_h not declared against 56.0"]


@pytest.mark.parametrize("command", ["report", "rejudge"])
@pytest.mark.parametrize(("edit", "expected"), [({"lifetime_h": 56.0}, 2), (PRINTED_ONLY, 0)])
def test_runs_join_only_on_the_same_declared_figures(tmp_path, cli, command, edit, expected):
    declaration = declared("homing")
    first = Recorder(tmp_path / "first", setup={"declaration": declaration}).modulation().sealed()
    second = Recorder(tmp_path / "second", day=1, setup={"declaration": declaration | edit}).modulation().sealed()
    status, printed = cli(command, first, second)
    assert status == expected
    assert ("different declarations: lifetime_h not declared against 56.0" in printed) == bool(expected)
