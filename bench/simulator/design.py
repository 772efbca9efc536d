"""What kind of beacon the simulator builds: the facts that its maker would declare."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Design:
    """The default is a first-generation EPIRB with homer, AIS, GNSS and light, coded with a test protocol."""

    homing_hz: tuple[float, ...] = (121.5e6,)
    generation: int | None = 1
    """Of the 406 MHz signal: 1 for C/S T.001, 2 for C/S T.018, None for a beacon without one."""
    satellite_hz: float = 406.031e6
    hex_id: str = "1D1C2468ACFFBFF"
    """15 digits for the first generation, 23 for the second."""
    long_message: bool = True
    """Chooses between user and user-location; the other location protocols are always long."""
    ais_mmsi: str | None = "974001234"
    dsc_mmsi: str | None = None
    light: bool = True
    gnss: bool = True
    return_link: str = "none"
    """Of a second-generation beacon: `type-1` or `two-way`."""
    nominal_v: float = 9.0
    pre_discharge_h: float = 0.0
    sealed: bool = False
    """It has no antenna port, and sits in a fixture when it is in the chamber."""
