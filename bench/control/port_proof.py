"""Proving a batch's wiring: with one unit on at a time, each must be heard on its own port and on no other.

Swapped cables, a stuck switch or a leaking one would otherwise let one unit pass on another's signal.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from bench.control.analyzer import CONNECTED_WITHIN_DB
from bench.control.listening import KEEN_RBW_HZ, Heard, band_of
from bench.control.station import Station
from bench.control.unit import Unit
from bench.errors import BENCH_FAULTS, BenchError, RunStopped
from bench.setup.loading import Carrier
from bench.signals.table import SIGNALS

_LATEST_START_S = 300.0
"""After activation, for any signal."""
_KEENER_DB = 20.0
"""Below the usual reference level, for leakage. With less attenuation the analyzer has less noise."""
_FLASHES_S, _FLASH_POINTS = 7.0, 1_000_000
"""Holds two flashes at the slowest rate, and resolves one of a xenon tube."""
_CLEAR_OF_NOISE = 3.0
"""Times the deepest dip of the noise."""
_STRAY_LIGHT = 0.05
"""Of a unit's own flash: what another's photodiode may see of it. Its calibration is no better than that."""


def require_proved_ports(station: Station) -> None:
    """Prove the wiring of a batch, unless that holds since it was last handled. Wrong wiring ends the run.

    The proof waits while any unit is on, since it would break that unit's operation.
    """
    if len(station.units) < 2 or station.state.ports_proved or "analyzer" not in station.connections.links:
        return
    if any(unit.beacon.active for unit in station.units):
        return
    units = [unit for unit in station.units if unit.beacon.is_on_its_port]
    heard = []
    for unit in units:
        station.announce(unit.named("Proving the wiring"))
        with station.turn_of(unit), _own_faults_kept(unit), _switched_on(unit):
            heard.append(_prove(unit, [other for other in units if other is not unit]))
    if not any(heard):
        raise RunStopped("no unit of the batch is heard; check the RF switch and the line from it to the analyzer")
    if len(heard) == len(units):
        station.routing.note_ports_proved()


def is_another_heard(unit: Unit) -> bool:
    """Whether any other unit can be heard on its port, which shows that the switch still moves.

    One that is off is switched on for it, if that needs nobody. Its port must be quiet before, or else what is heard
    there is this unit, through a swapped cable.
    """
    witnesses = [other for other in unit.others if other.beacon.can_witness]
    for other in sorted(witnesses, key=lambda each: not each.beacon.active):
        carrier = _carriers(other)[0]
        if not other.beacon.active and other.analyzer.is_strong(carrier, _listen(other, other, carrier).level_dbm):
            raise BenchError(f"{unit.name} is heard on the port of {other.name}; their cables are swapped.")
        with _own_faults_kept(other), _switched_on(other):
            if _is_heard(other, carrier):
                return True
    return False


@contextmanager
def _own_faults_kept(unit: Unit) -> Iterator[None]:
    """Keep a fault of a unit's own supply for that unit, and switch it off. Any other fault is raised."""
    try:
        yield
    except BENCH_FAULTS as error:
        try:
            unit.beacon.verify_supply()
        except BENCH_FAULTS:
            unit.keep_fault(error)
            unit.station.safety.switch_off_unit(unit)
            unit.station.safety.require_known()
        else:
            raise


@contextmanager
def _switched_on(unit: Unit) -> Iterator[None]:
    """Have a unit active meanwhile, and then as it was. After a fault, whoever deals with that switches it off."""
    was_active = unit.beacon.active
    unit.beacon.activate()
    yield
    if not was_active:
        unit.beacon.deactivate()


def _prove(unit: Unit, others: list[Unit]) -> bool:
    """Check the other ports with one unit on, and say whether it was heard on its own.

    One that is heard nowhere is left to fail its own tests. It cannot pass on the signal of another, since each of
    those is shown not to reach its port.
    """
    is_heard = False
    for carrier in _carriers(unit):
        on_own_port = _is_heard(unit, carrier)
        is_heard |= on_own_port
        for other in others:
            _require_isolated(unit, other, carrier, on_own_port=on_own_port)
    if unit.setup.beacon.light and unit.oscilloscope.has("light"):
        _require_hooded(unit, others)
    found = "It is heard on its own port, and on no other" if is_heard else "It is heard on no port"
    unit.recorder.event("level", f"{found} of the RF switch.")
    return is_heard


def _carriers(unit: Unit) -> list[Carrier]:
    """The homer, which is heard soonest, and the alerting signal, which is the strongest and leaks most."""
    alerting = [carrier for carrier in unit.setup.carriers() if SIGNALS[carrier.signal].alerting]
    return [*unit.setup.carriers("homing")[:1], *alerting]


def _is_heard(unit: Unit, carrier: Carrier) -> bool:
    """Whether a carrier of an active unit comes through its own port, in all the time that it may take to start."""
    while True:
        is_last_try = unit.beacon.age_s() > _LATEST_START_S
        if unit.analyzer.is_strong(carrier, _listen(unit, unit, carrier).level_dbm):
            return True
        if is_last_try:
            return False


def _listen(sender: Unit, port_of: Unit, carrier: Carrier) -> Heard:
    """Listen for the sender's carrier through a unit's port."""
    sender.station.poll_if_due()
    band = band_of(carrier, sender.setup.limits, sender.beacon.age_s() if sender.beacon.active else 0.0)
    reference_dbm = sender.analyzer.usual_reference_dbm() - (0.0 if port_of is sender else _KEENER_DB)
    heard = port_of.listener.listen(band, KEEN_RBW_HZ, reference_dbm, by_detector=False)
    if heard.fault:
        raise BenchError(f"{heard.fault}.")
    return heard


def _require_isolated(unit: Unit, other: Unit, carrier: Carrier, *, on_own_port: bool) -> None:
    """End the run if a unit's carrier comes through another's port."""
    heard, expected_dbm = _listen(unit, other, carrier), unit.analyzer.expected_dbm(carrier)
    least_db, _ = unit.setup.limits.bounds("batch.isolation_db")
    if (shown_db := expected_dbm - heard.floor_dbm) < least_db:
        other.recorder.caveat(
            f"At {carrier.frequency_hz / 1e6:g} MHz the analyzer's noise hid any leakage through the RF switch that "
            f"is more than {5 * (shown_db // 5):.0f} dB down."
        )
    if heard.level_dbm is None or (isolation_db := expected_dbm - heard.level_dbm) >= least_db:
        return
    where = f"port {other.port}, which is that of {other.name}"
    if isolation_db > CONNECTED_WITHIN_DB:
        cause = f"{unit.name} leaks into {where}, only {isolation_db:.0f} dB down where {least_db:g} dB are needed"
        remedy = "check the RF switch, and the screening of the cables"
    elif not on_own_port:
        cause = f"{unit.name} is heard on {where}, and not on port {unit.port}"
        remedy = "the RF cables or the supply leads are swapped"
    else:
        cause = f"{unit.name} is heard on its own port and on {where}"
        remedy = "the RF switch is stuck"
    raise RunStopped(f"the batch's wiring is wrong: {cause}; {remedy}")


def _require_hooded(unit: Unit, others: list[Unit]) -> None:
    """End the run if a unit's flashes reach another's photodiode."""
    own_v = _flash_v(unit)
    for other in others:
        stray_v = _flash_v(other)
        if stray_v > _STRAY_LIGHT * own_v:
            raise RunStopped(
                f"the batch's wiring is wrong: the photodiode of {other.name} sees the light of {unit.name}; "
                "hood each photodiode, and check that they are switched with their ports"
            )


def _flash_v(unit: Unit) -> float:
    """The height of the flashes on a unit's photodiode, or 0 if nothing stands clear of its noise."""
    record = unit.oscilloscope.glance("light", _FLASHES_S, _FLASH_POINTS, lambda: None)
    volts = record.values()
    dark_v = float(np.median(volts))
    noise_v = max(dark_v - float(volts.min()), record.step or 0.0)
    height_v = float(volts.max()) - dark_v
    return height_v if height_v > _CLEAR_OF_NOISE * noise_v else 0.0
