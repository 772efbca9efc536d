"""406 MHz bursts of either generation, in I/Q or a receiver's audio."""

from dataclasses import replace
from typing import Any

from bench.offline import series
from bench.offline.choosing import hear, on_channel
from bench.offline.sheet import Sheet
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import OUT_OF_BAND_RATE_HZ, SecondGenerationBurst, at_worst_power, burst_method
from bench.setup.beacon_file import Satellite
from bench.signals import first_generation
from bench.signals.findings import Curve, Findings, Samples
from bench.signals.first_generation.baseband import SHORTEST_BURST_S
from bench.signals.messages406 import coding_faults, has_default_position
from limits.model import Scalar

_FIRST = (*ids.FIRST_GENERATION, *ids.FIRST_GENERATION_SPECTRUM)
_SECOND = (*ids.SECOND_GENERATION, *ids.SECOND_GENERATION_SPECTRUM)
_FIRST_CHANNEL_HZ, _SECOND_CHANNEL_HZ = 8e3, 96e3
_UNREAD = "This burst cannot be read: it is clipped, cut short, unmodulated or another transmitter's."
_FIRST_BURST_S = 0.7
"""No first-generation burst is longer, unless its transmitter is stuck."""


def examine(sheet: Sheet) -> None:
    first = sheet.request.signal == "406"
    bursts = _bursts(sheet, first=first)
    conditions = {} if sheet.source.kind == "audio" else sheet.assumed("load", "matched", "a matched load")
    for burst in bursts:
        _add_burst(sheet, burst, conditions, first=first)
    if len(tests := [burst for burst in bursts if _is_self_test(burst)]) > 1:
        doubt = "each may come from a self-test of its own."
        sheet.add([Entry("self_test.bursts", len(tests), doubt_if_outside=doubt)])
    if sheet.source.kind == "iq":
        series.add_series(sheet, [burst for burst in bursts if not _is_self_test(burst)], first=first)
        _draw(sheet, next(burst for burst in bursts if burst.values), conditions)


def channel_hz(sheet: Sheet, near_hz: float) -> float:
    declared = _declared(sheet)
    return sheet.nominal_hz(
        near_hz, sheet.limits.table("406.channels_hz")[0], [declared.frequency_hz] if declared else []
    )


def _declared(sheet: Sheet) -> Satellite | None:
    return sheet.beacon.satellite if sheet.beacon else None


def _bursts(sheet: Sheet, *, first: bool) -> list[Findings]:
    source = sheet.source
    if source.kind == "audio":
        sheet.caveat("A receiver's audio shows the message and the bit rate, and nothing else.")
        return first_generation.analyze_audio(source.samples, source.rate_hz)
    nominal_hz = None if first or source.center_hz is None else channel_hz(sheet, source.center_hz)
    method = burst_method(sheet.limits, first=first, full=True, nominal_hz=nominal_hz)
    method = method.model_copy(update={"curves": sheet.request.report is not None})
    if source.stored:
        return [method.analyse(source.stored.capture)]
    unread_s: list[float] = []

    def analyse(samples: Samples, rate_hz: float, center_hz: float) -> list[Findings]:
        unread_s.clear()
        if isinstance(method, SecondGenerationBurst):
            return method.analyse_all(samples, rate_hz, center_hz)
        return method.analyse_all(samples, rate_hz, center_hz, unread_s.append)

    heard = hear(sheet, analyse, _FIRST_CHANNEL_HZ if first else _SECOND_CHANNEL_HZ)
    if source.duration_s > 2 * SHORTEST_BURST_S + _FIRST_BURST_S:  # One of them may be this beacon's faulty burst.
        sheet.add(Entry("406.bch_valid", None, time_s, note=_UNREAD, withheld="inconclusive") for time_s in unread_s)
    if heard.rate_hz < OUT_OF_BAND_RATE_HZ <= source.rate_hz:
        for burst in heard.bursts:
            if burst.values.pop("406.out_of_band", None):
                burst.unmeasured["406.out_of_band"] = "another signal hides part of the band"
    declared = _declared(sheet)
    return on_channel(sheet, heard.bursts, declared.hex_id if declared else None)


def _add_burst(sheet: Sheet, burst: Findings, conditions: dict[str, Scalar], *, first: bool) -> None:
    declared, time_s = _declared(sheet), series.start_s(burst)
    fields = burst.messages[0].fields if burst.messages else None
    if sheet.source.correction_db is not None:
        burst = at_worst_power(burst, sheet.source.correction_db)
    entries = sheet.read(burst, _FIRST if first else _SECOND, time_s)
    if fields and burst.messages[0].valid:
        entries["406.coding"] = _coding(fields, time_s, declared=declared is not None)
    if burst.values.get("406.polarity") is False:
        entries["406.polarity"] = entries["406.polarity"].noted("A recorder that swaps I and Q has the same effect.")
    if "406.out_of_band" in entries and sheet.source.rate_hz < OUT_OF_BAND_RATE_HZ:
        missed = f"below {OUT_OF_BAND_RATE_HZ / 1e3:g} kS/s a recording misses part of the power out of band."
        entries["406.out_of_band"] = replace(entries["406.out_of_band"], doubt_if_inside=missed)
    if declared and not first and "406.power_dbm" in entries:
        entries["406.power_dbm"] = entries["406.power_dbm"].under(power_declared=True, nominal_dbm=declared.power_dbm)
    if not burst.values:
        entries = {name: replace(entry, withheld="inconclusive") for name, entry in entries.items()}
    if _is_self_test(burst):
        _as_self_test(entries, fields, time_s, first=first)
    known = sheet.source.center_hz is not None and "406.frequency_hz" in burst.values
    nominal_hz = channel_hz(sheet, burst.number("406.frequency_hz")) if known else None
    traits = _traits(sheet, burst, nominal_hz or sheet.request.nominal_hz) if first and not declared else None
    placed = (replace(entry.under(**conditions), sender_traits=traits) for entry in entries.values())
    sheet.add(placed, nominal_hz, declared.hex_id if declared else None)
    sheet.messages += burst.messages


def _traits(sheet: Sheet, burst: Findings, nominal_hz: float | None) -> frozenset[str] | None:
    """Those of a beacon whose declaration matches this message."""
    if not burst.messages:
        return None
    fields = burst.messages[0].fields
    implied = Satellite.model_construct(
        generation="1",
        frequency_hz=nominal_hz or 0.0,
        hex_id=fields["hex_id_15"],
        message="long" if fields["format_flag"] else "short",
    )
    return sheet.traits - {"short", "long"} | implied.traits()


def _coding(fields: dict[str, Any], time_s: float, *, declared: bool) -> Entry:
    """An ELT or a personal beacon is rightly not coded as an EPIRB, so only a declared EPIRB is held to it."""
    entry = Entry("406.coding", "correct", time_s)
    if faults := coding_faults(fields):
        entry = replace(entry, value="wrong" if declared else "other", note=". ".join(faults) + ".")
    return entry if declared else entry.shown_only()


def _is_self_test(burst: Findings) -> bool:
    return burst.values.get("406.frame_sync") == "self_test"


def _as_self_test(entries: dict[str, Entry], fields: dict[str, Any] | None, time_s: float, *, first: bool) -> None:
    """A self-test has its own sync, and in the first generation may stop early. Its modulation is judged as ever."""
    for name, own_name in ids.SELF_TEST.items():
        if entry := entries.get(name):
            entries[name] = replace(entry, id=own_name)
    if first and "406.burst_s" in entries:
        entries["self_test.burst_s"] = replace(entries["406.burst_s"], id="self_test.burst_s")
    for name in entries.keys() & {"406.burst_s", "406.message_s"} if first else ():
        entries[name] = entries[name].shown_only()
    if fields and fields["valid"] and "latitude" in fields:
        entry = Entry("self_test.default_position", has_default_position(fields), time_s)
        entries[entry.id] = entry if entry.value else entry.shown_only("Only a GNSS self-test may carry a position.")


def _draw(sheet: Sheet, burst: Findings, conditions: dict[str, Scalar]) -> None:
    power = burst.curves.pop("power", None)
    if power and sheet.source.correction_db is not None:
        burst.curves["power"] = Curve(power.x, power.y + sheet.source.correction_db)
    sheet.draw(burst, sheet.limits.table("406.mask"), **conditions)
