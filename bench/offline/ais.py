"""AIS messages of any type. Only those of an EPIRB identity, or of the declared one, have limits."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bench.offline.choosing import hear
from bench.offline.sheet import Sheet
from bench.results import ids
from bench.results.methods import complete
from bench.signals import ais
from bench.signals.ais.bursts import BURST_GAP, BURST_MESSAGES, SPACING_S
from bench.signals.common.constants import USABLE_BAND
from bench.signals.findings import Findings, Message

_RF = ("ais.frequency_hz", "ais.power_dbm", "ais.bit_rate_hz", "ais.deviation_hz")
_CHANNEL_HZ = 48e3
_NEED_HEX_ID = ("ais.hex_id_text", "ais.texts_alternate")
_TEST_TEXT, _TEST_STATUS = "EPIRB TEST", 15
_TIME_SIGMA_S = 20e-6
"""Of a training sequence's start: a fifth of a bit."""
_QUIET_S = BURST_GAP * SPACING_S


def examine(sheet: Sheet) -> None:
    source, mask = sheet.source, sheet.limits.table("ais.mask")
    if source.kind == "audio":
        sheet.caveat("A receiver's audio shows the messages whose check bits hold, and nothing of the transmitter.")
        packets = ais.analyze_audio(source.samples, source.rate_hz)
    else:
        packets = hear(sheet, partial(ais.analyze_iq, mask=mask), _CHANNEL_HZ).bursts
    declared = sheet.beacon.ais.mmsi if sheet.beacon and sheet.beacon.ais else None
    series = tuple(text for limit in sheet.limits.applying("ais.maker_series", {}) for text in limit.one_of)
    beacons: dict[str, list[Findings]] = defaultdict(list)
    for packet in packets:
        sheet.messages += packet.messages
        sender = str(packet.values.get("ais.mmsi", ""))
        if not sender or sender == declared or sender.startswith(series):  # a broken packet may be the beacon's
            beacons[sender].append(packet)
        else:
            sheet.caveat("Messages of stations other than EPIRBs are listed, but have no limits here.")
            entries = sheet.read(packet, _RF, packet.messages[0].time_s).values()
            sheet.add(entry.under(station=sender).shown_only() for entry in entries)
    for own in beacons.values():
        _add_beacon(sheet, own, declared)
    if source.kind == "iq":
        sheet.draw(next(iter(beacons.values()), packets)[0], mask)


def _add_beacon(sheet: Sheet, packets: Sequence[Findings], declared: str | None) -> None:
    messages = [packet.messages[0] for packet in packets]
    in_test = any(each.valid and str(each.fields.get("text") or "").strip() == _TEST_TEXT for each in messages)
    conditions = sheet.assumed("extreme", False, "normal test conditions") if sheet.source.kind == "iq" else {}
    for packet in _on_nominal_channel(sheet, packets):
        message = packet.messages[0]
        channel_hz = complete(packet).get("ais.frequency_hz", {}).get("nominal_hz")
        entries = sheet.read(packet, ids.AIS, message.time_s)
        if in_test and packet.values.get("ais.status") == _TEST_STATUS:
            entries["ais.status"] = entries["ais.status"].shown_only(f"The beacon says {_TEST_TEXT}.")
        channel = {"channel": name} if (name := message.fields.get("channel")) else {}
        nominal_hz = sheet.request.nominal_hz or (None if channel_hz is None else float(channel_hz))
        sheet.add((entry.under(**conditions, **channel) for entry in entries.values()), nominal_hz, declared)
    if not in_test and _holds_both_channels(sheet) and (whole := _whole_bursts(messages, sheet.source.duration_s)):
        _add_schedule(sheet, whole)


def _on_nominal_channel(sheet: Sheet, packets: Sequence[Findings]) -> Sequence[Findings]:
    """If `--nominal` names a channel that has packets, those on the other channel are left out."""
    others = [
        each
        for each in packets
        if each.messages[0].fields.get("channel") and each.number("ais.channel_hz") != sheet.request.nominal_hz
    ]
    if sheet.request.nominal_hz not in sheet.limits.table("ais.channels_hz")[0] or len(others) in (0, len(packets)):
        return packets
    sheet.caveat("Packets on the other AIS channel are listed, but only those on the nominal one are measured.")
    return [each for each in packets if not any(each is other for other in others)]


def _holds_both_channels(sheet: Sheet) -> bool:
    center_hz, reach_hz = sheet.source.center_hz, USABLE_BAND * sheet.source.rate_hz
    channels_hz = sheet.limits.table("ais.channels_hz")[0]
    return sheet.source.kind == "iq" and all(abs(each - (center_hz or 0.0)) < reach_hz for each in channels_hz)


def _whole_bursts(messages: Sequence[Message], duration_s: float) -> list[Message]:
    """The valid messages, without a first or last burst that the recording may have cut."""
    bursts: list[list[Message]] = []
    for message in (each for each in messages if each.valid):
        if not bursts or message.time_s - bursts[-1][-1].time_s > _QUIET_S:
            bursts.append([])
        bursts[-1].append(message)
    return [
        message
        for burst in bursts
        if len(burst) >= BURST_MESSAGES or (burst[0].time_s > _QUIET_S and duration_s - burst[-1].time_s > _QUIET_S)
        for message in burst
    ]


def _add_schedule(sheet: Sheet, messages: Sequence[Message]) -> None:
    sheet.caveat("The schedule is right only if the file is one unbroken recording, with no burst lost in it.")
    hex_id = sheet.beacon.satellite.hex_id[:15] if sheet.beacon and sheet.beacon.satellite else None
    found = ais.schedule(messages, time_sigma_s=_TIME_SIGMA_S, hex_id=hex_id or "undeclared", satellite_spans=None)
    for name, entry in sheet.read(found, ids.AIS_SCHEDULE, messages[-1].time_s).items():
        if hex_id is None and name in _NEED_HEX_ID:
            entry = replace(entry, value=None, note="It needs the Hex ID, which --beacon declares.")
        sheet.add([entry])
