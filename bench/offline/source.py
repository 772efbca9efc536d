"""Opening the file, and settling what it can show."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.errors import InputError
from bench.files.exports import Export, read_export
from bench.files.formats import EXPORT_FORMATS, format_of
from bench.files.recordings import Recording, open_recording
from bench.files.recordings.gaps import Timeline
from bench.files.units import SECONDS
from bench.offline.request import Request
from bench.results.methods import Analysis, HomingEnvelope, HomingKeying, HomingSnippets, Method
from bench.signals.bursts import find_bursts
from bench.signals.findings import Samples
from bench.signals.table import FileKind
from limits.model import Scalar
from reports.captures import FOLDER, Capture, read_capture
from reports.record import DATABASE, read_run

KIND_WORDS: dict[FileKind, str] = {
    "iq": "I/Q",
    "audio": "receiver audio",
    "envelope": "an oscilloscope's record",
    "magnitude": "a zero-span trace",
    "spectrum": "a swept trace",
}
AUDIO_CLOCK_PPM = 1000.0
"""A sound card's crystal is within 100 ppm, but rates that a driver derives from it can be much further off."""

MAX_GAP_SAMPLES = 20_000_000_000
"""Gaps are searched for bursts like any other stretch, and this many samples take about a minute."""

_SHORTEST_BURST_S = 0.01
_EDGE_S = 0.002
"""How closely the search for bursts places an edge."""
_STORED_KINDS: dict[str, FileKind] = {"sqrt-mW": "iq", "V": "envelope", "dBm": "magnitude"}
_RUN_CONDITIONS = ("load", "extreme", "path")


class Stored(NamedTuple):
    """A capture that the bench wrote, with the way in which the bench analysed it."""

    capture: Capture
    method: Method


@dataclass(frozen=True)
class Source:
    kind: FileKind
    samples: Samples = field(default_factory=lambda: np.empty(0))
    rate_hz: float = 1.0
    center_hz: float | None = None
    step_v: float = 0.0
    in_milliwatts: bool = False
    """Whether the file's levels are absolute at the instrument's input."""
    correction_db: float | None = None
    """From the file's levels to dBm at the beacon; None where that is not known."""
    export: Export | None = None
    stored: Stored | None = None
    simulated: bool = False
    conditions: dict[str, Scalar] = field(default_factory=dict)
    """Those under which a run took the capture, where they decide which limits apply."""
    notes: tuple[str, ...] = ()
    """What the file's reader inferred, corrected or passed over."""
    stamp_resolution_s: float = 0.0
    """Of the time stamps that place the parts of a recording with gaps."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def clock_ppm(self, request: Request) -> float:
        if request.clock_ppm is not None:
            return request.clock_ppm
        return AUDIO_CLOCK_PPM if self.kind == "audio" else 0.0


def open_source(request: Request) -> Source:
    """The file, or a refusal if it cannot show the signal or the options do not fit it."""
    source = _swept(request) or _recorded(request)
    if source.kind not in request.recorded.file_kinds:
        needed = " or ".join(KIND_WORDS[kind] for kind in request.recorded.file_kinds)
        raise InputError(f"{request.path}: holds {KIND_WORDS[source.kind]}; --signal {request.signal} needs {needed}")
    audio_form = request.recorded.audio_form
    if request.form not in (None, "iq", audio_form):
        raise InputError(f"{request.path}: {request.form} cannot show --signal {request.signal}; record {audio_form}")
    for option, value, fits in (
        ("--zero-v", request.zero_v, source.kind == "envelope"),
        ("--carrier-dbm", request.carrier_dbm, source.kind == "spectrum"),
        ("--full-scale-dbm", request.full_scale_dbm, source.kind == "iq"),
        ("--loss-db", request.loss_db, source.kind in ("iq", "magnitude")),
    ):
        if value is not None and not fits:
            raise InputError(f"{request.path}: {option} means nothing for {KIND_WORDS[source.kind]}; leave it out")
    return source


def _swept(request: Request) -> Source | None:
    if format_of(request.path) not in EXPORT_FORMATS:
        return None
    export = read_export(request.path)
    if export.x_unit is None or export.x_unit in SECONDS:
        return None
    if (request.form, request.rate_hz, request.center_hz) != (None, None, None):
        raise InputError(f"{request.path}: holds a swept trace, which takes no --form, --rate or --center")
    return Source("spectrum", export=export, notes=export.notes)


def _recorded(request: Request) -> Source:
    recording = open_recording(
        request.path, form=request.form, rate_hz=request.rate_hz, center_hz=request.center_hz, trace=request.trace
    )
    if "epirb:analysis" in recording.metadata and (meta_path := request.path.with_suffix(".sigmf-meta")).is_file():
        return _stored(request, meta_path, recording)
    # Clipping leaves audio's frequencies and bits as they are. Rectangular chips sit on the rails by nature, so the
    # second-generation analysis tells them from clipping itself.
    if recording.clipped and recording.kind != "audio" and request.signal != "406-sgb":
        raise InputError(f"{request.path}: the capture is clipped at full scale; record it again with less gain")
    return Source(
        recording.kind,
        _in_time(request, recording),
        recording.rate_hz,
        recording.center_hz or None,
        recording.step_v,
        recording.calibrated,
        _correction_db(request, calibrated=recording.calibrated) if recording.kind != "audio" else None,
        notes=recording.notes,
        stamp_resolution_s=max((gap.resolution_s for gap in recording.gaps), default=0.0),
    )


def _in_time(request: Request, recording: Recording) -> Samples:
    """The samples with silence in any gaps, unless that silence would be measured as the beacon's own."""
    if not recording.gaps:
        return recording.samples
    if request.signal == "homing":
        raise InputError(
            f"{request.path}: has gaps between its captures, which would read as keying; save each on its own"
        )
    timeline, rate_hz = Timeline(recording.samples, recording.gaps), recording.rate_hz
    if len(timeline) - len(recording.samples) > MAX_GAP_SAMPLES:
        raise InputError(
            f"{request.path}: its gaps are over {MAX_GAP_SAMPLES / rate_hz:.6g} s in all; save it in parts"
        )
    if recording.kind == "iq":
        spans = find_bursts(
            recording.samples, rate_hz, shortest_s=_SHORTEST_BURST_S, longest_s=recording.duration_s, margin_s=_EDGE_S
        )
        for start, stop in spans:
            if cutting := next((gap for gap in recording.gaps if start <= gap.at <= stop), None):
                raise InputError(
                    f"{request.path}: a transmission meets the gap at sample {cutting.at}, so part of it may be lost; "
                    "record some quiet before and after each burst"
                )
    return timeline


def _correction_db(request: Request, *, calibrated: bool) -> float | None:
    if calibrated and request.full_scale_dbm is not None:
        raise InputError(f"{request.path}: its levels are calibrated; give --loss-db, not --full-scale-dbm")
    if request.full_scale_dbm is not None:
        return request.full_scale_dbm + (request.loss_db or 0.0)
    if request.loss_db is not None and not calibrated:
        raise InputError(f"{request.path}: its levels are not calibrated, so --loss-db needs --full-scale-dbm too")
    return request.loss_db


def _stored(request: Request, meta_path: Path, recording: Recording) -> Source:
    capture, stored_analysis = read_capture(meta_path)
    try:
        kind = _STORED_KINDS[capture.unit]
        analysis, samples = Analysis.from_stored(stored_analysis), capture.values()
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(f"{meta_path}: its epirb: keys are damaged ({error!r})") from error
    if kind != "iq" and not isinstance(analysis.method, HomingEnvelope | HomingSnippets | HomingKeying):
        raise InputError(f"{meta_path}: is a level record that means nothing outside its run; use epirb-bench verify")
    given_db = _correction_db(request, calibrated=True)
    simulated, conditions = _from_run(meta_path.absolute())
    return Source(
        kind,
        samples,
        recording.rate_hz,
        recording.center_hz or None,
        in_milliwatts=kind != "envelope",
        correction_db=None if kind == "envelope" else analysis.correction_db if given_db is None else given_db,
        stored=Stored(capture, analysis.method),
        simulated=simulated or recording.metadata.get("epirb:simulated") is True,
        conditions=conditions,
    )


def _from_run(meta_path: Path) -> tuple[bool, dict[str, Scalar]]:
    """Whether the run around a capture was simulated, and the conditions of the capture."""
    if meta_path.parent.name != FOLDER or not (meta_path.parents[1] / DATABASE).is_file():
        return False, {}
    run, evidence = read_run(meta_path.parents[1]), (f"{FOLDER}/{meta_path.name}",)
    conditions = {
        name: value
        for reading in run.readings
        if reading.evidence == evidence
        for name, value in reading.conditions.items()
        if name in _RUN_CONDITIONS
    }
    return run.header.simulated, conditions
