"""A room with several beacons, on a hand-wound clock."""

from bench.simulator.batch_room import BatchRoom, Place, UnitWorld
from bench.simulator.rf_switch import SwitchFaults
from tests.simulator.world_support import HOMING, Clock

STEADY_CARRIER = {"beacon.phase_noise_db": "-300", "homing.warm_up_hz": "0"}


def batch_room(powers_dbm=(17, 7), rated_dbm=20, clock=None, **faults):
    """Homers of these powers at positions 1, 2 and so on, all on the air from a minute ago."""
    clock = clock or Clock()
    worlds = [
        UnitWorld(HOMING, clock, number, STEADY_CARRIER | {"homing.power_dbm": str(power_dbm)}, Place(number, number))
        for number, power_dbm in enumerate(powers_dbm, start=1)
    ]
    room = BatchRoom(worlds, SwitchFaults.read({f"switch.{key}": text for key, text in faults.items()}), rated_dbm)
    for world in worlds:
        world.output(2).change(on=True, set_v=HOMING.nominal_v)
        world.operate("switch", "on")
    clock.sleep(60)
    return room
