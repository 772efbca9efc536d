import re
from dataclasses import replace

import numpy as np
import pytest

from bench.simulator.emulators import HABIT_KEYS
from bench.simulator.keys import TABLE
from bench.simulator.truth import KEYS, PLANT_FAULTS
from tests.simulator.world_support import DSC, EPIRB, HOMING, SECOND, active


@pytest.mark.parametrize(
    ("design", "settings", "words"),
    [
        (EPIRB, {"homing.dept": 1}, "nearest is homing.depth"),
        (EPIRB, {"homing.depth": "deep"}, "homing.depth must be a number from 0 to 1, not 'deep'"),
        (EPIRB, {"homing.depth": "nan"}, "must be a number"),
        (EPIRB, {"homing.direction": "sideways"}, "one of down, up"),
        (EPIRB, {"ais.messages": 7.5}, "whole number"),
        (EPIRB, {"ais.messages": 30}, "do not fit"),
        (EPIRB, {"fault.loose_cable": "90-30"}, "ends after it starts"),
        (EPIRB, {"fault.scope_swap": "ais,ais"}, "two of homer, satellite, ais, light"),
        (EPIRB, {"dsc.index": 2}, "no DSC signal"),
        (EPIRB, {"406.evm": 0.1}, "no second-generation"),
        (HOMING, {"406.power_dbm": 30}, "no 406 MHz signal"),
        (HOMING, {"homing.pause_s": 1}, "no 406 MHz signal"),
        (EPIRB, {"homing.sweep_low_hz": 1500}, "is above"),
        (EPIRB, {"homing.carrier_share": 0.9}, "can be from"),
        (EPIRB, {"406.bad_bit": 145}, "144 bits"),
        (EPIRB, {"406.period_min_s": 51, "406.period_max_s": 50}, "is above"),
        (EPIRB, {"406.hex_id": SECOND.hex_id}, "15 hexadecimal digits"),
        (SECOND, {"406.out_of_band": 0.001}, "cannot be below the 0.006"),
        (replace(DSC, dsc_mmsi="12"), {}, "nine digits"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(design, settings, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        active(design, settings)


@pytest.mark.parametrize(("action", "value"), [("kick", None), ("switch", "up"), ("hold", "warm"), ("elevation", 91)])
def test_a_bad_action_is_refused(action, value):
    with pytest.raises(ValueError, match=action):
        active().operate(action, value)


@pytest.mark.filterwarnings("error")
def test_the_ends_of_every_range_are_refused_at_once_or_give_finite_signals():
    bands_hz = {"homing": 121.5e6, "406": 406.04e6, "ais": 162e6, "dsc": 156.525e6}
    for key in TABLE:
        prefix = key.name.partition(".")[0]
        design = DSC if prefix == "dsc" else SECOND if key.generation == 2 else EPIRB
        center_hz = bands_hz.get(prefix, 162e6)
        for ends in re.findall(r"from (\S+) to (\S+)", key.form.description):
            for end in ends:
                try:
                    world = active(design, {key.name: end})
                except ValueError:
                    continue
                start_s = world.rf.rising_edge_s(center_hz, 1e5, -90, 0, 60) or 0
                assert np.isfinite(world.rf.iq(center_hz, 2e5, start_s, 40_000)).all(), (key.name, end)
                assert np.isfinite(world.scope.volts(4, 0, 1e-3, 3000)).all(), (key.name, end)


def test_the_command_lists_every_key(cli):
    status, printed = cli("simulate", "--keys")
    listed = dict(line.split(maxsplit=1) for line in printed.splitlines())
    assert (status, listed.items() >= KEYS.items()) == (0, True)
    assert {"fault.dead", "operator"} <= set(listed)
    assert [name for name, key in HABIT_KEYS.items() if not listed[name].startswith(f"{key.meaning} (default")] == []


@pytest.mark.parametrize("name", PLANT_FAULTS)
def test_a_fault_of_the_laboratory_takes_no_condition(name):
    with pytest.raises(ValueError, match="takes no condition"):
        active(EPIRB, {name: "1@below_c:0"})
