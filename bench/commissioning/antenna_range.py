"""Checks of the antenna range. A controller's word is not enough: each move must change the received level."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from bench.commissioning import levels, reception
from bench.commissioning.checklist import NEEDS_OPERATOR, CheckFailedError, Checklist, expect
from bench.commissioning.reception import Levels, megahertz
from bench.control.bench import Bench
from bench.errors import InputError, NotTestedError
from bench.measure import homing_swept, pattern
from bench.setup.bench_file import BY_HAND, RadiatedPathEntry
from bench.setup.loading import Carrier
from instruments.roles import Positioner

RANGE, POSITIONER, POLARIZATION, RADIATED_PATH = "antenna range", "positioner", "polarization", "radiated path"
TURN_DEG = 10.0
GAIN_DBI = (-4.0, 5.2)
"""From a short whip, 1 dB under the least that C/S T.001 allows, to a quarter wave on a perfect ground plane."""
_AZIMUTHS_DEG = (0.0, 45.0, 90.0)
"""Any ripple shows between them, and the supply's leads stand such a turn."""
_ELEVATION_DEG = 10.0
"""Every pattern is measured there, so every conforming antenna radiates there."""
_LEAST_POLARIZATION_DB = 3.0
_LEAST_CHANGE_DB = 0.2
"""Several times what two readings of one level differ by."""
_BY_EYE = 0.25
"""Of a move: how well a person can tell where an axis stands."""


class _Question(NamedTuple):
    """What the operator is asked about an axis whose move did not change the level."""

    reading: str
    unit: str
    text: str
    reported: float
    travel: float


def positioner(bench: Bench) -> str:
    """A small turn and back and, where there is a mast, its lowest height and both polarizations."""
    link = bench.connections.positioner
    reached_deg = link.use(lambda driver: driver.turn_to(TURN_DEG))
    link.use(lambda driver: driver.turn_to(0.0))
    if not (link.driver.has_mast and bench.setup.radiated):
        return f"it reports a turn to {reached_deg:g}° and back"
    lowest_m, _ = bench.setup.radiated.entry.mast_m
    height_m = link.use(lambda driver: driver.raise_to(lowest_m))
    link.use(lambda driver: driver.polarize("horizontal"))
    link.use(lambda driver: driver.polarize("vertical"))
    return f"it reports a turn to {reached_deg:g}° and back, the mast at {height_m:g} m, and both polarizations"


def check_radiated(checklist: Checklist, conducted: Levels) -> None:
    """Have the beacon put on the turntable, check the range with it, and have it put back.

    `conducted` holds each carrier's power at the beacon.
    """
    bench = checklist.bench
    if not bench.operator.present:
        raise NotTestedError(f"the beacon must be moved to the turntable; {NEEDS_OPERATOR}")
    bench.beacon.connect("radiated")
    antenna_range = pattern.Range(bench)
    with checklist.guarded(RANGE):
        antenna_range.elevate(_ELEVATION_DEG)
        checklist.make(POLARIZATION, partial(_polarization, bench, antenna_range))
        if checklist.passed(POLARIZATION):
            checklist.make(RADIATED_PATH, partial(_path_gain, bench, conducted))
        bench.beacon.deactivate()
        antenna_range.restore()
        if checklist.may_check("motors", after=(POLARIZATION,)):
            _check_motors(checklist)
    bench.beacon.connect("conducted")


def _check_motors(checklist: Checklist) -> None:
    bench = checklist.bench
    driver = bench.connections.positioner.driver
    if bench.setup.bench.instruments.by_role()["positioner"].driver == BY_HAND:
        return
    checklist.make("turntable", partial(_turntable, bench))
    if driver.has_mast:
        checklist.make("mast", partial(_mast, bench))


def _entry(bench: Bench) -> RadiatedPathEntry:
    assert bench.setup.radiated is not None
    return bench.setup.radiated.entry


def _received_dbm(bench: Bench, carrier: Carrier | None = None) -> float:
    """A carrier's level at the analyzer. One that is not heard counts as the faintest that would have been."""
    carrier = carrier or reception.quickest(bench.setup)
    level_dbm = reception.level_dbm(bench, carrier)
    return bench.analyzer.expected_dbm(carrier) - homing_swept.ABSENT_BELOW_DB if level_dbm is None else level_dbm


def _polarization(bench: Bench, antenna_range: pattern.Range) -> str:
    """An upright beacon is stronger with the receive antenna vertical."""
    received_dbm = {}
    for polarization in ("horizontal", "vertical"):
        antenna_range.polarize(polarization)
        received_dbm[polarization] = _received_dbm(bench)
    least_dbm = bench.analyzer.expected_dbm(reception.quickest(bench.setup)) - homing_swept.ABSENT_BELOW_DB
    expect(
        max(received_dbm.values()) > least_dbm,
        "nothing is received by the radiated path",
        "check the beacon's antenna, and the cable from the receive antenna to the analyzer",
    )
    ratio_db = received_dbm["vertical"] - received_dbm["horizontal"]
    return expect(
        ratio_db > _LEAST_POLARIZATION_DB,
        f"vertical reads {ratio_db:+.1f} dB against horizontal",
        "the antenna must be vertical now; if not, turn it on its boom, or change the option vertical_reply",
    )


def _path_gain(bench: Bench, conducted: Levels) -> str:
    """Each carrier's radiated power against its conducted one. Their ratio must be a gain that a whip can have."""
    entry, found, plausible = _entry(bench), [], True
    slant_db = -20 * math.log10(math.cos(math.radians(_ELEVATION_DEG)))
    for carrier, power_dbm in conducted.items():
        try:
            correction_db = bench.correction_db(carrier.frequency_hz)
        except InputError:  # The campaign does not measure a carrier that the path's tables leave out.
            continue
        gain_dbi = _received_dbm(bench, carrier) + correction_db + slant_db - power_dbm
        margin_db = entry.site_db + levels.uncertainty_db(bench, entry)
        margin_db += levels.tolerance_db(bench, carrier) if bench.setup.sealed else 0.0
        plausible &= GAIN_DBI[0] - margin_db <= gain_dbi <= GAIN_DBI[1] + margin_db
        found.append(f"{gain_dbi:+.1f} dBi at {megahertz(carrier)}")
    return expect(
        plausible,
        f"by the radiated path, the beacon's antenna has {', '.join(found)}",
        f"a whip has {GAIN_DBI[0]:+g} to {GAIN_DBI[1]:+g} dBi, so check paths.radiated: losses, any preamplifier, "
        "antenna_factor and range_m",
    )


def _turntable(bench: Bench) -> str:
    link, received_dbm = bench.connections.positioner, []
    try:
        for azimuth_deg in _AZIMUTHS_DEG:
            link.use(partial(_turn_to, azimuth_deg))
            received_dbm.append(_received_dbm(bench))
        change_db = max(received_dbm) - min(received_dbm)
        found = f"the level changes by {change_db:.2f} dB while the turntable reports a turn of {azimuth_deg:g}°"
        question = "Look at the turntable. How far from its zero mark does the beacon stand?"
        return _require_move(bench, change_db, found, _Question("azimuth", "deg", question, azimuth_deg, azimuth_deg))
    finally:
        link.use(partial(_turn_to, 0.0))


def _mast(bench: Bench) -> str:
    """The level at the lowest and the highest elevation, which differ in distance and in the antenna's pattern."""
    link, entry, received_dbm = bench.connections.positioner, _entry(bench), []
    lowest_m, highest_m = entry.mast_m
    try:
        for height_m in entry.mast_m:
            link.use(partial(_raise_to, height_m))
            received_dbm.append(_received_dbm(bench))
        change_db = max(received_dbm) - min(received_dbm)
        found = f"the level changes by {change_db:.2f} dB while the mast reports {lowest_m:g} and {highest_m:g} m"
        question = "Look at the mast. How high above the beacon is the receive antenna?"
        return _require_move(
            bench, change_db, found, _Question("height", "m", question, highest_m, highest_m - lowest_m)
        )
    finally:
        link.use(partial(_raise_to, lowest_m))


def _turn_to(azimuth_deg: float, driver: Positioner) -> float:
    return driver.turn_to(azimuth_deg)


def _raise_to(height_m: float, driver: Positioner) -> float:
    return driver.raise_to(height_m)


def _require_move(bench: Bench, change_db: float, found: str, question: _Question) -> str:
    """What was found, if the level shows the move or else the operator does. A pattern can be perfectly even."""
    if change_db >= _LEAST_CHANGE_DB:
        return found
    bench.beacon.deactivate()
    with suppress(NotTestedError, InputError):  # Nobody answers, so nothing speaks for the move.
        seen = bench.operator.read(question.reading, question.unit, question.text)
        if abs(seen - question.reported) <= _BY_EYE * question.travel:
            return f"{found}, and the operator sees it there"
    raise CheckFailedError(f"{found}; it does not move as it reports, so check its drive, belt and coupling")
