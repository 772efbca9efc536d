"""Finds the packets in an I/Q capture, on every channel it holds, and measures each."""

import numpy as np

from bench.signals.ais import content, envelope, modulation, spectrum
from bench.signals.ais.audio import LONGEST_PACKET_S, SHORTEST_PACKET_S
from bench.signals.ais.framing import BIT_RATE_HZ
from bench.signals.ais.gmsk import PER_BIT
from bench.signals.ais.packets import SEARCH_FILTER_HZ, Packet, find_spans, read_packets
from bench.signals.common.breaks import withhold_broken
from bench.signals.common.constants import USABLE_BAND
from bench.signals.common.dc_offset import MAY_BE_OFFSET, SAME_FREQUENCY_HZ, offset_remark
from bench.signals.common.oscillators import tone
from bench.signals.common.spectra import peak_hold
from bench.signals.findings import Curve, Estimate, Findings, Samples, UnusableCaptureError
from bench.signals.masks import Mask
from bench.signals.vhf.receiver import FilterBank
from bench.signals.vhf.recording import Recording

CHANNELS_HZ = {"A": 161_975_000.0, "B": 162_025_000.0}
BETWEEN_CHANNELS_HZ = 162_000_000.0
SPACING_HZ = 25_000.0
PIECE_S = 1.0
AROUND_S = 0.012
RAMP_S = 0.0015
LEAKAGE = 0.003
"""What is this much weaker than a packet in the next 25 kHz, at the same time, is taken as that packet's skirt."""
MEASURING_FILTER_HZ = (14_000.0, 24_000.0)
MEASURING_NOISE_HZ = 35_500.0
OVERSAMPLE = 2
SURVIVE_A_BREAK = (
    "ais.channel_hz",
    "ais.power_dbm",
    "ais.start_s",
    "ais.ramp_up_s",
)
CONTENT = ("ais.fcs_valid", "ais.framing_valid", "ais.mmsi", "ais.message_type", "ais.status")


def analyze_iq(samples: Samples, rate_hz: float, center_hz: float, *, mask: Mask | None = None) -> list[Findings]:
    """One Findings for each packet on AIS 1 or AIS 2, near the centre or 25 kHz either side, in order of time."""
    tune_hz = BETWEEN_CHANNELS_HZ - center_hz
    recording = Recording(samples, rate_hz, iq=True, least_hz=20_000.0, enough_hz=250_000.0, tune_hz=tune_hz)
    recording.require(SHORTEST_PACKET_S, "an AIS packet")
    origin_hz = center_hz + recording.tuned_hz
    offsets_hz = _offsets_hz(recording.rate_hz, origin_hz)
    results: list[Findings] = []
    before: list[Packet] = []
    for piece in recording.pieces(PIECE_S, LONGEST_PACKET_S, LONGEST_PACKET_S + AROUND_S):
        bank = FilterBank(piece.samples, recording.rate_hz, PER_BIT * BIT_RATE_HZ)
        heard = [each._replace(training_s=each.training_s + piece.start_s) for each in _packets(bank, offsets_hz)]
        owned = [each for each in heard if piece.owns(each.training_s)]
        before = [each for each in owned if not any(_same(each, other) for other in before)]
        for packet in before:
            shared = any(other is not packet and _overlap(packet, other) for other in heard)
            results.append(_measure(recording, packet, origin_hz, center_hz != 0, mask, shared))
    if not results:
        raise _nothing_found(recording)
    return results


def _offsets_hz(rate_hz: float, origin_hz: float) -> list[float]:
    """Where to listen: on both channels, and about the centre so that a packet far off frequency is still found."""
    channels = [channel_hz - origin_hz for channel_hz in CHANNELS_HZ.values()]
    others = [hz for hz in (-SPACING_HZ, 0.0, SPACING_HZ) if not any(abs(hz - c) < SPACING_HZ / 2 for c in channels)]
    return [hz for hz in channels + others if abs(hz) + BIT_RATE_HZ / 2 < rate_hz / 2]


def _packets(bank: FilterBank, offsets_hz: list[float]) -> list[Packet]:
    channels = {hz: bank.band(hz, *SEARCH_FILTER_HZ) for hz in offsets_hz}
    spans = [(hz, span) for hz, iq in channels.items() for span in find_spans(iq)]
    found: list[Packet] = []
    for hz, span in sorted(spans, key=lambda each: -each[1].power_mw):
        middle_s = (span.start + span.stop) / 2 / bank.rate_hz
        if not any(
            other.training_s < middle_s < other.end_s
            and abs(other.offset_hz - hz) < 1.5 * SPACING_HZ
            and span.power_mw < LEAKAGE * other.power_mw
            for other in found
        ):
            found += [
                new for new in read_packets(bank, channels[hz], span, hz) if not any(_same(new, o) for o in found)
            ]
    return sorted(found, key=lambda packet: packet.training_s)


def _overlap(one: Packet, other: Packet) -> bool:
    return one.training_s < other.end_s + 2 * RAMP_S and other.training_s < one.end_s + 2 * RAMP_S


def _same(new: Packet, known: Packet) -> bool:
    """Whether a packet is one already found: seen through the next filter, or as its own weak image or spur."""
    if abs(new.training_s - known.training_s) > RAMP_S:
        return False
    copy = new.frame.data == known.frame.data and new.power_mw < known.power_mw / 10
    return copy or abs(new.offset_hz - known.offset_hz) < SPACING_HZ / 2


def _measure(
    recording: Recording, packet: Packet, origin_hz: float, absolute: bool, mask: Mask | None, shared: bool
) -> Findings:
    recording.refuse_clipping(packet.training_s, packet.end_s)
    name, channel_hz = min(CHANNELS_HZ.items(), key=lambda each: abs(each[1] - origin_hz - packet.offset_hz))
    on_channel = absolute and abs(channel_hz - origin_hz - packet.offset_hz) < SPACING_HZ / 2
    raw, start_s = recording.between(packet.training_s - AROUND_S, packet.end_s + AROUND_S)
    bank = FilterBank(raw, recording.rate_hz, PER_BIT * BIT_RATE_HZ)
    iq, rate_hz = bank.band(packet.offset_hz, *MEASURING_FILTER_HZ, OVERSAMPLE), OVERSAMPLE * bank.rate_hz

    found = content.findings(packet.frame, packet.training_s, name if on_channel else None)
    if packet.training_s < 2 * packet.bit_s and not packet.framing_valid:
        found.unmeasured["ais.framing_valid"] = "the capture starts inside the training sequence"
    else:
        found.values["ais.framing_valid"] = packet.framing_valid
    if absolute:
        found.values["ais.channel_hz"] = Estimate(channel_hz, 0.0)
    tuned_hz = bank.nearest_hz(packet.offset_hz)
    packet, break_s = modulation.measure(found, iq, rate_hz, start_s, packet, origin_hz + tuned_hz)
    centred = not recording.tuned_hz and abs(found.number("ais.frequency_hz") - origin_hz) < SAME_FREQUENCY_HZ
    if recording.dc_offset and centred:
        iq = iq + recording.dc_offset * tone(-tuned_hz / rate_hz, len(iq))
        found.notes["ais.ramp_down_s"] = MAY_BE_OFFSET
    noise = envelope.measure(found, iq, rate_hz, start_s, packet)
    if recording.dc_offset:
        found.remarks.append(offset_remark(recording.dc_offset, 10 ** (found.number("ais.power_dbm") / 10)))

    centre_hz = channel_hz - origin_hz if on_channel else SPACING_HZ * round(packet.offset_hz / SPACING_HZ)
    found.curves["spectrum"] = curve = _spectrum(recording, packet, found, centre_hz)
    if mask is not None:
        if shared:
            found.unmeasured["ais.mask_margin_db"] = "another packet was on the air at the same time"
        elif packet.training_s < RAMP_S or packet.end_s + RAMP_S > recording.duration_s:
            found.unmeasured["ais.mask_margin_db"] = "the capture does not hold both ramps"
        else:
            spectrum.add_mask_margin(found, curve, mask, noise / MEASURING_NOISE_HZ)
    if break_s is not None:
        withhold_broken(found, break_s, SURVIVE_A_BREAK, CONTENT)
    return found


def _spectrum(recording: Recording, packet: Packet, found: Findings, centre_hz: float) -> Curve:
    """The spectrum of the packet with its ramps, however long they are, against offset from `centre_hz`."""
    from_s, to_s = packet.training_s - RAMP_S, packet.end_s + RAMP_S
    if "ais.duration_s" in found.values:
        start_s = found.number("ais.start_s")
        from_s, to_s = min(from_s, start_s), max(to_s, start_s + found.number("ais.duration_s"))
    iq, _ = recording.between(from_s - spectrum.WINDOW_REACH_S, to_s + spectrum.WINDOW_REACH_S)
    steady_mw = 10 ** (found.number("ais.power_dbm") / 10)
    offset_hz, level_db = peak_hold(
        iq, recording.rate_hz, spectrum.RESOLUTION_HZ, steady_mw, widest_bin_hz=spectrum.BIN_HZ
    )
    usable = np.abs(offset_hz) <= USABLE_BAND * recording.rate_hz
    return Curve(offset_hz[usable] - centre_hz, level_db[usable])


def _nothing_found(recording: Recording) -> UnusableCaptureError:
    """A modulated carrier at either end of a capture no longer than a few packets is a packet cut short."""
    error = recording.nothing_found("AIS packet")
    if error.defect == "unreadable" and recording.duration_s < LONGEST_PACKET_S:
        power = np.abs(recording.between(0.0, recording.duration_s)[0]) ** 2
        edge = round(RAMP_S * recording.rate_hz / 3)
        if max(power[:edge].mean(), power[-edge:].mean()) > power.mean() / 2:
            return UnusableCaptureError("too-short", "the capture holds only part of the transmission")
    return error
