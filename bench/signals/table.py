"""The signals that a beacon can send: the one table from which the other modules learn of them.

It is plain data and imports nothing heavy, so the command line can read it and still start quickly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

FileKind = Literal["iq", "audio", "envelope", "magnitude", "spectrum"]


class Axis(NamedTuple):
    """One axis of a plot."""

    label: str
    unit: str


class Figure(NamedTuple):
    """How one of an analysis's curves is plotted."""

    title: str
    x: Axis
    y: Axis
    limits_of: tuple[str, ...] = ()
    """The measurements whose limits are drawn across it."""
    points: bool = False


class Masked(NamedTuple):
    """A signal's spectrum mask."""

    parameter: str
    margin_id: str
    rbw_hz: float
    """The resolution bandwidth for which the mask is stated."""


@dataclass(frozen=True)
class Recorded:
    """One choice of `analyze --signal`."""

    option: str
    trait: str
    """What a declaration must have for it."""
    assumed_traits: tuple[str, ...]
    """By which a file is judged when there is no declaration."""
    file_kinds: tuple[FileKind, ...]
    audio_form: Literal["am-audio", "fm-audio"] = "fm-audio"


@dataclass(frozen=True)
class Signal:
    """One thing that a beacon sends."""

    name: str
    """In carriers, conditions and decoded messages."""
    trait: str
    """Its key in beacon.yaml, its trait in limits files and its pytest marker."""
    title: str
    present_id: str
    """The measurement that fails when it is not there."""
    figures: Mapping[str, Figure]
    """By the name of the curve."""
    power_id: str = ""
    """Empty, as is `frequency_id`, for a signal that is not radio."""
    frequency_id: str = ""
    change_id: str = ""
    """What stands for its power through a fixture."""
    identity_id: str = ""
    """The measurement that is compared with the declared identity."""
    channels: str = ""
    """The parameter that holds its carriers; empty where the declaration gives them."""
    mask: Masked | None = None
    alerting: bool = False
    """Whether it raises the alert, in bursts of which a long test catches and times every one."""
    history_ids: tuple[str, ...] = ()
    """What a long test plots against time, burst by burst."""
    recorded: tuple[Recorded, ...] = field(default=())


TIME, OFFSET = Axis("Time", "s"), Axis("Offset", "Hz")
_DBC, _PHASE = Axis("Level", "dBc"), Axis("Phase", "rad")

HOMING = Signal(
    name="homing",
    trait="homing",
    title="the 121.5 and 243 MHz signal",
    present_id="homing.present",
    power_id="homing.power_dbm",
    frequency_id="homing.frequency_hz",
    change_id="homing.power_change_db",
    mask=Masked("homing.mask", "homing.mask_margin_db", 100.0),
    recorded=(
        # Without a declaration a homer is judged as an EPIRB's, whose keying MSC.471(101) limits.
        Recorded(
            "homing",
            "homing",
            ("homing", "satellite"),
            ("iq", "audio", "envelope", "magnitude", "spectrum"),
            "am-audio",
        ),
    ),
    figures={
        "envelope": Figure("RF envelope", TIME, Axis("Voltage over its peak", "")),
        "sweep": Figure(
            "Audio sweep", TIME, Axis("Audio frequency", "Hz"), ("homing.sweep_low_hz", "homing.sweep_high_hz"), True
        ),
        "spectrum": Figure("Homing spectrum", OFFSET, Axis("Level over mean power", "dB")),
        "share": Figure("Share of the power near the carrier", TIME, Axis("Share", ""), ("homing.carrier_share",)),
    },
)
SATELLITE = Signal(
    name="406",
    trait="satellite",
    title="the 406 MHz signal",
    present_id="406.present",
    power_id="406.power_dbm",
    frequency_id="406.frequency_hz",
    change_id="406.power_change_db",
    identity_id="406.hex_id",
    mask=Masked("406.mask", "406.mask_margin_db", 100.0),
    alerting=True,
    history_ids=("406.frequency_hz", "406.power_dbm", "406.slope_per_min", "406.residual"),
    recorded=(
        Recorded("406", "t001", ("satellite", "t001", "long"), ("iq", "audio", "spectrum")),
        Recorded("406-sgb", "t018", ("satellite", "t018"), ("iq", "spectrum")),
    ),
    figures={
        "power": Figure("406 MHz burst", TIME, Axis("Power", "dBm"), ("406.power_dbm",)),
        "phase": Figure("406 MHz modulation", TIME, _PHASE, ("406.phase_positive_rad", "406.phase_negative_rad")),
        "spectrum": Figure("406 MHz spectrum", OFFSET, _DBC),
        "constellation": Figure("Despread symbols", Axis("I", ""), Axis("Q", ""), points=True),
        "frequency": Figure("Carrier through the burst", TIME, OFFSET),
    },
)
AIS = Signal(
    name="ais",
    trait="ais",
    title="the AIS locating signal",
    present_id="ais.present",
    power_id="ais.power_dbm",
    frequency_id="ais.frequency_hz",
    change_id="ais.power_change_db",
    identity_id="ais.mmsi",
    channels="ais.channels_hz",
    mask=Masked("ais.mask", "ais.mask_margin_db", 1000.0),
    recorded=(Recorded("ais", "ais", ("satellite", "ais"), ("iq", "audio", "spectrum")),),
    figures={
        "power": Figure(
            "AIS power against time",
            TIME,
            Axis("Level over steady power", "dB"),
            ("ais.power_high_db", "ais.power_low_db"),
        ),
        "deviation": Figure("AIS modulation", TIME, Axis("Deviation", "Hz")),
        "spectrum": Figure("AIS spectrum", OFFSET, _DBC),
        "error": Figure("Error of each new fix", TIME, Axis("Error", "m"), ("ais.position_error_m",), True),
    },
)
DSC = Signal(
    name="dsc",
    trait="dsc",
    title="the VHF DSC alert",
    present_id="dsc.present",
    power_id="dsc.power_dbm",
    frequency_id="dsc.frequency_hz",
    change_id="dsc.power_change_db",
    identity_id="dsc.mmsi",
    channels="dsc.channel_hz",
    alerting=True,
    history_ids=("dsc.frequency_hz", "dsc.power_dbm"),
    recorded=(Recorded("dsc", "dsc", ("dsc",), ("iq", "audio")),),
    figures={"spectrum": Figure("DSC spectrum", OFFSET, _DBC), "phase": Figure("DSC modulation", TIME, _PHASE)},
)
LIGHT = Signal(
    name="light",
    trait="light",
    title="the flashing light",
    present_id="light.present",
    figures={"flash": Figure("One flash", TIME, Axis("Intensity", "cd"))},
)

SIGNALS = {signal.name: signal for signal in (HOMING, SATELLITE, AIS, DSC, LIGHT)}
RADIO = tuple(signal for signal in SIGNALS.values() if signal.frequency_id)
RECORDED = {each.option: each for signal in SIGNALS.values() for each in signal.recorded}
"""By the word after `--signal`."""


def signal_of(recorded: Recorded) -> Signal:
    return next(signal for signal in SIGNALS.values() if recorded in signal.recorded)
