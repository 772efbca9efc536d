"""Telling a silent beacon from a loose cable, by the oscilloscope and by the current that the beacon draws."""

import math

from bench.control.listening import KEEN_RBW_HZ, Band, Heard, band_of
from bench.control.port_proof import is_another_heard
from bench.control.unit import Unit
from bench.errors import BenchError
from bench.setup.loading import Carrier

FAINT_DB = 20.0
"""Under the declared power. It is the level on which the analyzer triggers."""
_WIDE_RBW_HZ = 1e6
"""So wide that a beacon which is only off its frequency is heard."""
_HOLDS_FOR_S = 20.0
"""The failures that one capture shows are recorded together, and one check serves them all."""
_CURRENT_POLL_S = 0.13
"""Three readings fall in the shortest 406 MHz burst."""
_USUAL_SHARE = 0.5
"""Of the declared current: a beacon that draws this much is running."""
_FIX = "check the cables and the attenuator between the beacon and the analyzer"
_UNCONFIRMED = "No other instrument could confirm that the beacon was silent; check the cable."


class CableCheck:
    """Asks the other instruments before a beacon that the analyzer does not hear is failed."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._setup = unit.setup
        self._listener = unit.listener
        self._analyzer = unit.analyzer
        self._beacon = unit.beacon
        self._clock = unit.station.clock
        self._wait = unit.station.wait
        self._checked_s = -math.inf
        self._remark = ""

    def require_connected(self, signal: str) -> str:
        """Raise `BenchError` if the active beacon may be sending what the analyzer does not get.

        Returns a remark for the failure that follows, where nothing could tell the one from the other.
        """
        if self._clock.now_s() > self._checked_s + _HOLDS_FOR_S:
            self._remark = self._check(signal)
            self._checked_s = self._clock.now_s()
        return self._remark

    def _check(self, signal: str) -> str:
        bands = []
        detector_agrees = False
        for carrier in self._carriers(signal):
            band = band_of(carrier, self._setup.limits, self._beacon.age_s())
            heard = self._listen(band)
            if self._is_strong(heard, carrier):
                return ""  # All the beacon's signals share the path, and this one came through.
            if heard.detected:
                raise BenchError(f"the oscilloscope shows the beacon on {band}, but the analyzer does not; {_FIX}.")
            detector_agrees |= heard.detected is not None
            bands.append((carrier, band))
        self._compare_with_current(detector_agrees)
        self._require_switch_moves()
        if detector_agrees:
            return ""
        for carrier, band in bands:
            self._require_not_faint(carrier, band)
        return "" if self._beacon.on_supply else _UNCONFIRMED

    def _require_switch_moves(self) -> None:
        """Raise `BenchError` if the RF switch may be stuck, which silences the analyzer and the detectors alike.

        That is ruled out if the switch has not moved since this unit was heard, if the unit draws no current, or if
        another is heard through the switch.
        """
        unit, declared = self._unit, self._setup.beacon.battery
        stood_since_heard = unit.station.routing.has_stood_since_heard(unit)
        if not unit.others or self._beacon.state.route == "radiated" or stood_since_heard:
            return
        if self._beacon.on_supply and declared and self._beacon.current_a() < _USUAL_SHARE * declared.operating_a:
            return
        if not is_another_heard(unit):
            raise BenchError(
                "neither this unit nor any other is heard, so the RF switch or the line from it may be at fault; "
                "if they are sound, test this unit alone."
            )

    def _require_not_faint(self, carrier: Carrier, band: Band) -> None:
        """Raise `BenchError` for a trace of the signal. A loose cable leaves one, and a dead beacon does not."""
        heard = self._listen(band, KEEN_RBW_HZ)
        if heard.transmitting and not self._is_strong(heard, carrier):
            raise BenchError(
                f"the beacon is received on {band}, but over {FAINT_DB:g} dB too faintly, and no band detector can "
                f"show whether it is weak itself; {_FIX}."
            )

    def _is_strong(self, heard: Heard, carrier: Carrier) -> bool:
        return heard.is_above(self._analyzer.expected_dbm(carrier) - FAINT_DB)

    def _carriers(self, signal: str) -> list[Carrier]:
        """The first carrier of the signal in question, and then those of the others that come often enough."""
        names = dict.fromkeys((signal, "homing", "406", "dsc"))
        return [carrier for name in names for carrier in self._setup.carriers(name)[:1]]

    def _listen(self, band: Band, rbw_hz: float = _WIDE_RBW_HZ) -> Heard:
        self._analyzer.disarm()
        conducted = self._beacon.state.route == "conducted"
        heard = self._listener.listen(band, rbw_hz, self._analyzer.usual_reference_dbm(), by_detector=conducted)
        if heard.fault:
            raise BenchError(f"{heard.fault}.")
        return heard

    def _compare_with_current(self, detector_agrees: bool) -> None:
        """Raise `BenchError` if the supply shows a beacon at work while the analyzer still hears nothing.

        A burst cannot be sent without drawing its power, so that is proof. A steady current only shows that the
        beacon is running, which counts where no detector has found it silent.
        """
        if not self._beacon.on_supply:
            return
        alerting = [*self._setup.carriers("406"), *self._setup.carriers("dsc")]
        carrier = (alerting or self._setup.carriers("homing"))[0]
        band = band_of(carrier, self._setup.limits, self._beacon.age_s())
        currents_a = self._currents_a(band.listen_s)
        if alerting:
            burst_a = 10 ** (carrier.power_dbm / 10) / 1000 / self._beacon.state.voltage_v
            at_work = max(currents_a) - min(currents_a) >= burst_a
            what = f"bursts of {1000 * max(currents_a):.0f} mA"
        else:
            declared = self._setup.beacon.battery
            running = declared is not None and min(currents_a) >= _USUAL_SHARE * declared.operating_a
            at_work = running and not detector_agrees
            what = f"its usual {1000 * min(currents_a):.0f} mA"
        # If the analyzer hears it again now, the current was that of a beacon which had restarted.
        if at_work and not self._is_strong(self._listen(band), carrier):
            raise BenchError(f"the beacon draws {what}, but the analyzer does not hear it; {_FIX}.")

    def _currents_a(self, duration_s: float) -> list[float]:
        currents_a, end_s = [], self._clock.now_s() + duration_s
        while self._clock.now_s() < end_s:
            currents_a.append(self._beacon.current_a())
            self._wait(_CURRENT_POLL_S)
        return currents_a
