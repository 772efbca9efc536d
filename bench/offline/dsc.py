"""DSC calls of any type. Only a distress alert, or a call from the declared beacon, has limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, starmap

from bench.offline.choosing import hear, on_channel
from bench.offline.sheet import Sheet
from bench.results import ids
from bench.results.entry import Entry
from bench.results.series import dsc_conditions, interval
from bench.results.uncertainty import Term
from bench.signals import dsc
from bench.signals.dsc.content import EPIRB_EMISSION
from bench.signals.dsc.framing import DISTRESS
from bench.signals.findings import Estimate, Findings

NARROW_AUDIO_HZ = 16_000.0
"""Audio at a lower rate has usually been through a speech or low-rate codec."""
CODEC_HZ = 3.0
"""± of a tone's frequency after such a codec."""

_CHANNEL_HZ = 20e3
_TONES = ("dsc.mark_hz", "dsc.space_hz")
_RF = ("dsc.frequency_hz", "dsc.power_dbm", "dsc.bandwidth_hz", *_TONES, "dsc.bit_rate_hz", "dsc.index")
_NOT_AN_EPIRB = "A distress alert is judged as an EPIRB's; one from a ship's radio is not meant to meet this."


def examine(sheet: Sheet) -> None:
    source = sheet.source
    declared = sheet.beacon.dsc.mmsi if sheet.beacon and sheet.beacon.dsc else None
    nominal_hz = sheet.request.nominal_hz or sheet.limits.number("dsc.channel_hz")
    if source.kind == "audio":
        bursts = dsc.analyze_audio(source.samples, source.rate_hz)
    else:
        heard = hear(sheet, partial(dsc.analyze_iq, channel_hz=nominal_hz), _CHANNEL_HZ)
        bursts = on_channel(sheet, heard.bursts, declared)
    alerts = []
    for burst in bursts:
        sheet.messages += burst.messages
        if _has_limits(burst, declared):
            alerts.append(burst)
            sheet.add(_explained(_entries(sheet, burst, ids.DSC)), nominal_hz, declared)
        else:
            sheet.caveat("Calls other than distress alerts are listed and measured, but have no limits here.")
            sender = str(burst.values.get("dsc.mmsi", "unknown"))
            sheet.add(entry.under(station=sender).shown_only() for entry in _entries(sheet, burst, _RF))
    if source.kind == "iq":
        _add_intervals(sheet, alerts)
    sheet.draw((alerts or bursts)[0])


def _has_limits(burst: Findings, declared: str | None) -> bool:
    return any(
        DISTRESS in message.fields["symbols"][:2] or (declared is not None and message.fields["self_mmsi"] == declared)
        for message in burst.messages
    )


def _entries(sheet: Sheet, burst: Findings, names: Sequence[str]) -> list[Entry]:
    narrow = sheet.source.kind == "audio" and sheet.source.rate_hz < NARROW_AUDIO_HZ
    return [
        replace(entry, terms=(Term("Codec of narrow audio", "rectangular", CODEC_HZ),))
        if narrow and name in _TONES
        else entry
        for name, entry in sheet.read(burst, names, burst.messages[0].time_s).items()
    ]


def _explained(entries: list[Entry]) -> list[Entry]:
    return [
        entry.noted(_NOT_AN_EPIRB) if entry.id == "dsc.nature" and entry.value != EPIRB_EMISSION else entry
        for entry in entries
    ]


def _add_intervals(sheet: Sheet, alerts: Sequence[Findings]) -> None:
    """Each interval is a step longer than the last. Their count since activation is taken as the one that fits best."""
    starts = defaultdict(list)
    for burst in alerts:
        if isinstance(start := burst.values.get("dsc.start_s"), Estimate):
            starts[burst.values.get("dsc.mmsi")].append(start)
    first_s, step_s = sheet.limits.number("dsc.interval_s"), sheet.limits.number("dsc.interval_step_s")
    for own in (each for each in starts.values() if len(each) > 1):
        sheet.caveat("Intervals are right only in one unbroken recording; their N is taken as the one that fits best.")
        intervals = list(starmap(interval, pairwise(own)))
        implied = [(each.value - first_s) / step_s - n for n, each in enumerate(intervals)]
        first_n = max(round((min(implied) + max(implied)) / 2), 0)
        sheet.add(
            Entry("dsc.interval_s", each, start.value, dsc_conditions(sheet.limits, n))
            for n, (each, start) in enumerate(zip(intervals, own[1:], strict=True), first_n)
        )
