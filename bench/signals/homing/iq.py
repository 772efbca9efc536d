"""Every homing measurement from an I/Q capture."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from bench.signals.common.estimates import decibels
from bench.signals.findings import Estimate, Findings, Samples, UnusableCaptureError
from bench.signals.homing.baseband import LEAST_BLUR, Baseband, Channel, read_channel
from bench.signals.homing.carrier import DOMINANT_LINE, Carrier
from bench.signals.homing.incidental import incidental_fm
from bench.signals.homing.keying import LEAST_SPACING_S, Span, measure_keying
from bench.signals.homing.pieces import Piece, in_pieces, joined, joined_gaps, silent_piece
from bench.signals.homing.screening import check_extent
from bench.signals.homing.spectrum import PADDING, Spectrum, Survey, survey
from bench.signals.homing.waveform import QUIET_ENOUGH, WIDE_BLUR_S, Waveform, describe, find_waveform, without_cycles
from bench.signals.masks import Mask

SLOWEST_RATE_HZ = 12_000.0
SHORTEST_S = 0.5
USUAL_SWEEP_S = 1 / 3
"""The window of the carrier share when there is no sweep to set it."""


def analyze_iq(
    samples: Samples,
    rate_hz: float,
    center_hz: float,
    *,
    share_band_hz: float,
    satellite_pauses: bool = False,
    mask: Mask | None = None,
    nominal_hz: float | None = None,
    pause_spacing_s: float = LEAST_SPACING_S,
    bursts_s: Sequence[Span] | None = None,
) -> Findings:
    """Carrier, power, modulation, sweep and keying; with `mask`, the margin to it about `nominal_hz`.

    `share_band_hz` is the half-width of the band that counts as carrier. `satellite_pauses` excuses the pause that a
    homer makes for each 406 MHz burst, at least `pause_spacing_s` apart; where `bursts_s` says when bursts were sent,
    only those are excused. `nominal_hz` also chooses among signals.
    """
    check_extent(len(samples), rate_hz, SLOWEST_RATE_HZ, SHORTEST_S)
    if not (0 < share_band_hz < rate_hz and math.isfinite(center_hz + (nominal_hz or 0))):
        raise UnusableCaptureError("unreadable", "the centre, the nominal frequency or the carrier's band is not valid")
    spectrum = Spectrum(rate_hz, PADDING if mask else 1)
    wanted_hz = None if nominal_hz is None else nominal_hz - center_hz
    capture = _Capture(samples, rate_hz, center_hz, wanted_hz, share_band_hz, spectrum, bool(mask))
    pieces = in_pieces(len(samples), rate_hz, capture.piece)
    findings = joined(pieces)
    spacing_s = pause_spacing_s if satellite_pauses else None
    findings.include(measure_keying(joined_gaps(pieces), len(samples) / rate_hz, spacing_s, bursts_s))

    origin_hz = (findings.number("homing.frequency_hz") if nominal_hz is None else nominal_hz) - center_hz
    if spectrum.frames:
        findings.curves["spectrum"] = spectrum.curve(origin_hz)
    margin = spectrum.margin(origin_hz, mask) if mask and spectrum.frames else None
    if margin and margin.value < 0 and not capture.strongest:
        findings.unmeasured["homing.mask_margin_db"] = "a signal stronger than the homer shares the capture"
    elif margin:
        findings.values["homing.mask_margin_db"] = margin
    elif mask is not None:
        findings.unmeasured["homing.mask_margin_db"] = "the capture's spectrum does not reach every part of the mask"
    return findings


@dataclass
class _Capture:
    """One capture, whose spectrum is gathered as its pieces are analysed."""

    samples: Samples
    rate_hz: float
    center_hz: float
    wanted_hz: float | None
    share_band_hz: float
    spectrum: Spectrum
    every_frame: bool
    strongest: bool = True

    def piece(self, start: int, stop: int) -> Piece:
        found = survey(self.samples, start, stop, self.rate_hz, self.wanted_hz)
        channel = read_channel(self.samples, start, stop, self.rate_hz, found, found.carrier_hz or 0.0)
        if found.carrier_hz is None:
            piece = silent_piece("there is no signal: the capture holds only noise")
            if found.bare_centre:
                words = "there is only a bare carrier, or the receiver's DC offset, at the centre frequency"
                piece.defect = UnusableCaptureError("unmodulated", words)
            return piece
        carrier, waveform = self._demodulated(channel, 0.0)
        if (waveform is None or waveform.noise_share > QUIET_ENOUGH) and WIDE_BLUR_S * channel.rate_hz > LEAST_BLUR:
            carrier, waveform = self._demodulated(channel, WIDE_BLUR_S)
        if waveform is None:
            return without_cycles(carrier.baseband.envelope)
        piece, peak_power = describe(waveform)
        piece.values["homing.power_dbm"] = decibels(peak_power)
        mean_power = _add_carrier(piece, carrier, waveform, self.center_hz + found.carrier_hz)
        self._add_spectrum(found, carrier, mean_power)
        self.strongest &= found.strongest
        if math.isfinite(found.neighbour_hz):
            piece.remarks.append(f"Another signal, {found.neighbour_hz / 1e3:.0f} kHz from the homer, is filtered out.")
        return piece

    def _demodulated(self, channel: Channel, blur_s: float) -> tuple[Carrier, Waveform | None]:
        baseband = Baseband(channel, blur_s)
        carrier = Carrier(baseband, self.share_band_hz)
        if not carrier.on.any():
            return carrier, None
        return carrier, find_waveform(baseband.envelope if carrier.coherence > DOMINANT_LINE else baseband.outlined())

    def _add_spectrum(self, found: Survey, carrier: Carrier, mean_power: float) -> None:
        if not self.every_frame:
            self.spectrum.add(found.frames, found.spike, mean_power)
            return
        envelope = carrier.baseband.envelope
        for start_s, stop_s in envelope.seconds(envelope.spans):
            start, stop = int(start_s * self.rate_hz), min(int(stop_s * self.rate_hz), len(self.samples))
            self.spectrum.add_stretch(self.samples, start, stop, found.spike, mean_power)


def _add_carrier(piece: Piece, carrier: Carrier, waveform: Waveform, tuned_hz: float) -> float:
    """Add the carrier's values to a piece, and return the mean power."""
    offset, centre_hz = carrier.frequency(waveform)
    rate = piece.values.get("homing.sweep_rate_hz")
    window_s = 1 / rate.value if isinstance(rate, Estimate) else USUAL_SWEEP_S
    mean_power = carrier.add_share(piece, centre_hz, window_s, carrier.power_correction(waveform))
    piece.values["homing.frequency_hz"] = Estimate(tuned_hz + offset.value, offset.sigma)
    piece.values["homing.mean_power_dbm"] = decibels(mean_power)
    piece.values["homing.incidental_fm_hz"], note = incidental_fm(carrier.baseband, offset.value, waveform, window_s)
    if note:
        piece.notes["homing.incidental_fm_hz"] = note
    return max(mean_power.value, 0.01 * carrier.baseband.envelope.peak**2)
