"""The homing signal in I/Q, a receiver's audio, an oscilloscope's record or a zero-span trace."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bench.offline.sheet import Sheet
from bench.results import ids
from bench.results.entry import Entry
from bench.results.methods import HomingEnvelope, HomingIq, HomingKeying, share_band_hz
from bench.signals import homing
from bench.signals.common.constants import USABLE_BAND
from bench.signals.findings import Estimate, Findings
from bench.signals.homing.keying import FIRST_GENERATION_SPACING_S, LEAST_SPACING_S
from bench.signals.masks import Mask

CARRIERS_HZ = (121.5e6, 243e6)
_SHOWN = (*ids.HOMING, "homing.mask_margin_db", *ids.MODULATION_ALONG_SWEEP)
_NOT_IN_AUDIO = ("homing.depth", "homing.duty", "homing.carrier_share", *ids.KEYING)


def examine(sheet: Sheet) -> None:
    source, mask = sheet.source, None
    nominal_hz = nominal_carrier_hz(sheet, source.center_hz or 0.0) if source.kind == "iq" else None
    if nominal_hz is not None:
        mask = _mask_in_reach(sheet, nominal_hz)
        findings, doubt = _allowing_pauses(sheet, partial(_from_iq, sheet, nominal_hz, mask))
    elif source.kind == "audio":
        findings, doubt = homing.analyze_audio(source.samples, source.rate_hz), ""
        findings.unmeasured |= dict.fromkeys(_NOT_IN_AUDIO, "a receiver's audio has lost the carrier")
    else:
        findings, doubt = _allowing_pauses(sheet, partial(_from_detector, sheet))
    findings.unmeasured = dict.fromkeys(ids.KEYING, "this capture does not show keying") | findings.unmeasured
    entries = sheet.read(findings, _SHOWN)
    sheet.add(
        [_keying(entry, findings, doubt) if name in ids.KEYING else entry for name, entry in entries.items()],
        nominal_hz,
    )
    sheet.draw(findings, mask)


def nominal_carrier_hz(sheet: Sheet, near_hz: float) -> float:
    declared_hz = sheet.beacon.homing.carriers_hz if sheet.beacon and sheet.beacon.homing else ()
    return sheet.nominal_hz(near_hz, CARRIERS_HZ, declared_hz)


def _mask_in_reach(sheet: Sheet, nominal_hz: float) -> Mask | None:
    mask, source = sheet.limits.table("homing.mask"), sheet.source
    reach_hz = USABLE_BAND * source.rate_hz - abs(nominal_hz - (source.center_hz or nominal_hz))
    return mask if all(from_hz < reach_hz for from_hz, *_ in mask) else None


def _from_iq(sheet: Sheet, nominal_hz: float, mask: Mask | None, pauses: bool) -> Findings:
    source = sheet.source
    if source.center_hz is None and sheet.request.nominal_hz is None:
        sheet.caveat(
            f"The carrier's band is that for {nominal_hz / 1e6:g} MHz; for another give --center or --nominal."
        )
    return homing.analyze_iq(
        source.samples,
        source.rate_hz,
        source.center_hz or 0.0,
        share_band_hz=share_band_hz(sheet.limits, nominal_hz),
        satellite_pauses=pauses,
        pause_spacing_s=_pause_spacing_s(sheet),
        mask=mask,
        nominal_hz=nominal_hz if source.center_hz else None,
    )


def _from_detector(sheet: Sheet, pauses: bool) -> Findings:
    source, zero_v = sheet.source, sheet.request.zero_v
    samples, step_v = source.samples, source.step_v
    if source.stored:
        method, capture = source.stored.method, source.stored.capture
        if not isinstance(method, HomingEnvelope):
            return method.analyse(capture)
        samples, step_v, zero_v = capture.values(), capture.step, method.zero_v if zero_v is None else zero_v
    if source.kind == "envelope" and zero_v is None:
        sheet.caveat("Depth takes the detector as linear from 0 V; give its output with no RF as --zero-v.")
    return homing.analyze_envelope(
        samples,
        source.rate_hz,
        zero_v=zero_v or 0.0,
        step_v=step_v,
        squared_noise=source.kind == "magnitude",
        pause_spacing_s=_pause_spacing_s(sheet) if pauses else None,
    )


def _pause_spacing_s(sheet: Sheet) -> float:
    return FIRST_GENERATION_SPACING_S if "t001" in sheet.traits else LEAST_SPACING_S


def _has_satellite_pauses(sheet: Sheet) -> bool | None:
    """Whether the homer pauses for 406 MHz bursts; None if nobody says."""
    if sheet.beacon:
        return sheet.beacon.satellite is not None
    method = sheet.source.stored.method if sheet.source.stored else None
    return method.satellite_pauses if isinstance(method, HomingIq | HomingKeying) else None


def _allowing_pauses(sheet: Sheet, analyse: Callable[[bool], Findings]) -> tuple[Findings, str]:
    """The findings, and the doubt about their keying.

    A lone gap is a pause for a 406 MHz burst or an off period. Keying would have come round again in a long recording;
    in a short one the gap is reported, and neither excused nor failed.
    """
    if (pauses := _has_satellite_pauses(sheet)) is not None:
        return analyse(pauses), ""
    sheet.caveat("Keying is judged as an EPIRB's, and a rare gap counts as a pause for a 406 MHz burst; see --beacon.")
    findings = analyse(True)
    if sheet.source.duration_s < 2 * LEAST_SPACING_S and _is_continuous(findings):
        return analyse(False), "a pause for a 406 MHz burst would look the same."
    return findings, ""


def _is_continuous(findings: Findings) -> bool:
    off = findings.values.get("homing.off_time_s")
    return isinstance(off, Estimate) and off.value == 0


def _keying(entry: Entry, findings: Findings, doubt: str) -> Entry:
    if not _is_continuous(findings):
        return replace(entry, doubt_if_outside=doubt)
    if entry.id == "homing.on_time_s":
        return replace(entry, at_least=True, doubt_if_outside="the recording ended while the carrier was still on.")
    return entry
