"""The GNSS part of a performance check: the beacon is given a signal, and must send where it is on 406 MHz and AIS."""

import math

import numpy as np

from bench.control.analyzer import COARSE_POLL_S, TriggerWait
from bench.control.bench import Bench
from bench.measure import ais
from bench.measure.burst_tracker import Burst
from bench.results.observation import Observation
from bench.results.series import interval
from bench.signals.findings import Estimate
from bench.signals.geodesy import distance_m
from limits.errors import InputError

_LEAST_PATIENCE_S = 600.0
_LAST_MESSAGE_S = 300.0
"""After the time allowed for a fix, for the messages that would carry it."""
_COLD_START_S = 5.0
_NOT_SWITCHED = "the bench has no supply channel that switches the GNSS signal"
_STAMPS = range(60)
"""The time stamps of an AIS report whose fix is fresh."""


class FixCheck:
    """Between checks the signal is off, which is the worst case for the battery, and a track starts anew in each.

    Nobody is asked for a signal, since a check can come at any hour. Where the bench cannot switch one, a signal that
    is left on at a surveyed point serves; a missing position then fails no beacon.
    """

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._waiting = {"406", "ais"} if bench.setup.beacon.ais else {"406"}
        bounds_s = [bench.setup.limits.bounds(name)[1] for name in ("406.first_position_s", "406.update_interval_s")]
        self._patience_s = max([_LEAST_PATIENCE_S, *filter(math.isfinite, bounds_s)])
        self._since_s = bench.now_s()
        self._switched = False
        if why := self._give_signal():
            self._not_shown(why)

    @property
    def awaits_burst(self) -> bool:
        return "406" in self._waiting

    def end(self) -> None:
        if self._switched:
            self._bench.beacon.gnss(on=False)

    def offer_burst(self, burst: Burst) -> None:
        """A position that is held from an earlier fix is skipped, as far as the message shows that."""
        bench, message = self._bench, burst.measured.findings.messages[0]
        fields, time_s = message.fields, burst.start.value
        held = 60 * (fields.get("minutes_since_location") or 0) > time_s - self._since_s
        sent = message.valid and not held and fields.get("latitude") is not None
        error = self._error(fields["latitude"], fields["longitude"], time_s) if sent else None
        if self._settle("406", burst.measured, "406.position_encoded", "406.position_error_m", error) and error:
            activated = bench.beacon.activated()
            if self._switched and self._since_s - activated.value < _COLD_START_S:
                bench.record_value("406.first_position_s", interval(activated, burst.start), captures=[burst.measured])
            bench.recorder.message(message, time_s)

    def listen(self, until_s: float) -> bool:
        """Listen to AIS until a time, and say whether its part is done."""
        bench = self._bench
        while "ais" in self._waiting and (left_s := until_s - bench.now_s()) > 0:
            if packet := ais.packet(bench, TriggerWait(left_s, 2 * COARSE_POLL_S)):
                self.offer_packet(packet)
            elif bench.now_s() > self._since_s + self._patience_s + ais.PATIENCE_S:
                raise bench.silence("ais", "no position report came while the bench waited for a GNSS fix")
        return "ais" not in self._waiting

    def offer_packet(self, packet: Observation) -> None:
        (message,) = ais.messages([packet])
        fields = message.fields
        if "ais" in self._waiting:
            position = fields.get("lat_deg"), fields.get("lon_deg")
            sent = message.valid and fields.get("time_stamp") in _STAMPS and None not in position
            error = self._error(fields["lat_deg"], fields["lon_deg"], message.time_s) if sent else None
            is_report = "time_stamp" in fields or message.time_s > self._since_s + self._patience_s + _LAST_MESSAGE_S
            if is_report and self._settle("ais", packet, "ais.position_encoded", "ais.position_error_m", error):
                self._bench.recorder.message(message)

    def _give_signal(self) -> str:
        """Why there is no signal, if there is none."""
        bench = self._bench
        supply, declared = bench.setup.bench.instruments.supply, bench.setup.bench.gnss
        if not bench.analyzer.measures("406"):
            return "a swept-only analyzer cannot read the messages"
        if declared is None or bench.setup.true_position is None:
            return "the bench file gives no surveyed point or track under gnss"
        if (on_s := bench.beacon.state.gnss_on_s) is not None and self._track_lasts(self._since_s - on_s):
            return ""
        if supply is None or supply.channels.gnss is None:
            if bench.beacon.state.lacks_gnss_signal:  # No later check waits for what never came.
                self._patience_s = 0.0
            return f"{_NOT_SWITCHED}, and so starts its track" if declared.track else ""
        if not self._track_lasts(0.0):
            return f"the track is shorter than the {self._patience_s + _LAST_MESSAGE_S:.0f} s that a fix may take"
        bench.beacon.gnss(on=False)
        bench.beacon.gnss(on=True)
        self._switched = True
        return ""

    def _track_lasts(self, played_s: float) -> bool:
        assert self._bench.setup.true_position is not None
        try:
            self._bench.setup.true_position(played_s + self._patience_s + _LAST_MESSAGE_S)
        except InputError:
            return False
        return True

    def _error(self, latitude: float, longitude: float, time_s: float) -> Estimate:
        """Against the nearest that the beacon has been under this signal: a fix's age is judged elsewhere."""
        truth, on_s = self._bench.setup.true_position, self._bench.beacon.state.gnss_on_s
        assert truth is not None
        on_s = self._since_s if on_s is None else on_s
        last_s = min(time_s, self._since_s + self._patience_s + _LAST_MESSAGE_S)
        played_s = np.arange(0.0, max(last_s - on_s, 1.0))
        return Estimate(min(distance_m(latitude, longitude, *truth(each_s)) for each_s in played_s), 0.0)

    def _settle(self, signal: str, heard: Observation, encoded_id: str, error_id: str, error: Estimate | None) -> bool:
        """Record a message if its position is right or the time allowed is over, and say whether it was recorded."""
        bench = self._bench
        right = error is not None and bench.verdict(error_id, error) != "fail"
        if not right and heard.capture.start_s <= self._since_s + self._patience_s:
            return False
        if error is None and bench.beacon.state.gnss_on_s is None:
            if self.awaits_burst:
                bench.beacon.note_no_gnss_signal()
            self._not_shown(f"{_NOT_SWITCHED}, and the beacon sent no position")
            return False
        self._waiting.remove(signal)
        note = "" if error else f"No new position came in {self._patience_s:.0f} s under a GNSS signal."
        bench.record_value(encoded_id, error is not None, captures=[heard], note=note)
        if error:
            bench.record_value(error_id, error, captures=[heard], note="Against the nearest point of the track so far.")
        return True

    def _not_shown(self, why: str) -> None:
        for signal, name in (("406", "406.position_encoded"), ("ais", "ais.position_encoded")):
            if signal in self._waiting:
                self._bench.record_value(name, None, note=f"Not shown: {why}.")
        self._bench.caveat(f"A GNSS fix was not shown in the performance checks: {why}.")
        self._waiting.clear()
