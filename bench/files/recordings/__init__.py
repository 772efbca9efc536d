"""Recordings of a signal: I/Q, a receiver's audio or an oscilloscope's record, read a slice at a time."""

import math
from dataclasses import replace
from pathlib import Path

from bench.errors import InputError
from bench.files.formats import EXPORT_FORMATS, format_of
from bench.files.recordings.archive import members_of
from bench.files.recordings.audio import open_audio
from bench.files.recordings.envelope import open_envelope
from bench.files.recordings.iq_tar import open_iq_tar
from bench.files.recordings.raw import open_raw, open_sdriq
from bench.files.recordings.recording import Form, Options, Recording
from bench.files.recordings.sigmf import open_sigmf_archive, open_sigmf_pair

__all__ = ["Form", "Recording", "open_recording"]


def open_recording(
    path: Path | str,
    *,
    form: Form | None = None,
    rate_hz: float | None = None,
    center_hz: float | None = None,
    trace: str | None = None,
) -> Recording:
    """Open a recording, after one pass through it that finds damage and clipping.

    The options supply what the file does not state. They overrule its name, and are refused against its contents.
    """
    path = Path(path)
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise InputError(f"{path}: a sample rate of {rate_hz:g} Hz is impossible; give one above zero")
    if center_hz is not None and not 0 <= center_hz < math.inf:
        raise InputError(f"{path}: a centre frequency of {center_hz:g} Hz is impossible; give one of zero or more")
    options = Options(path, form, rate_hz, center_hz, trace)
    recording = _opened(options)
    return replace(recording, notes=tuple(options.notes))


def _opened(options: Options) -> Recording:
    file_format = format_of(options.path)
    if file_format in EXPORT_FORMATS:
        return open_envelope(options)
    if file_format == "tar":
        members = members_of(options.path)
        is_sigmf = any(name.lower().endswith(".sigmf-meta") for name in members)
        return (open_sigmf_archive if is_sigmf else open_iq_tar)(options, members)
    return {"sigmf": open_sigmf_pair, "audio": open_audio, "raw": open_raw, "sdriq": open_sdriq}[file_format](options)
