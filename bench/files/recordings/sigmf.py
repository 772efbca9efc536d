"""SigMF recordings, as a pair of files or an archive.

The SigMF library maps the whole data file into memory, so the samples are read here.
"""

import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field

from bench.errors import InputError
from bench.files.recordings.archive import base_name, metadata_text, only_member
from bench.files.recordings.captures import Capture, Size, gaps_between, one_center_hz, without_headers
from bench.files.recordings.extents import Extent
from bench.files.recordings.frames import MAX_CHANNELS, BinaryFrames, FileSamples, number_type, typed_samples
from bench.files.recordings.recording import Kind, Options, Recording
from limits.parsing.fields import Count, Hertz, Text, Volts
from limits.parsing.text import shown
from limits.parsing.yaml_file import validate

MAX_JSON_DEPTH = 32
_HASH_PIECE_BYTES = 1 << 22
_REAL_KINDS: dict[str | None, Kind] = {"V": "envelope", "sqrt-mW": "magnitude"}


class _Global(BaseModel):
    datatype: Text = Field(alias="core:datatype")
    rate_hz: Hertz | None = Field(None, alias="core:sample_rate")
    channels: Count = Field(1, alias="core:num_channels", ge=1, le=MAX_CHANNELS)
    dataset: Text | None = Field(None, alias="core:dataset")
    first_index: Size = Field(0, alias="core:offset")
    trailing_bytes: Size = Field(0, alias="core:trailing_bytes")
    sha512: Text | None = Field(None, alias="core:sha512")
    unit: Text | None = Field(None, alias="epirb:unit")
    step_v: Volts = Field(0.0, alias="epirb:step", ge=0)
    offset_v: Volts = Field(0.0, alias="epirb:offset")


class _Metadata(BaseModel):
    core: _Global = Field(alias="global")
    captures: list[Capture] = []
    annotations: list[Any] = []


def open_sigmf_pair(options: Options) -> Recording:
    meta_path = _sibling(options.path, options.path.stem + ".sigmf-meta")
    document, meta = _metadata(Extent.of(meta_path))
    data_path = _sibling(meta_path, base_name(meta.core.dataset or meta_path.stem + ".sigmf-data"))
    return _recording(options, document, meta, Extent.of(data_path))


def open_sigmf_archive(options: Options, members: dict[str, Extent]) -> Recording:
    document, meta = _metadata(only_member(options.path, members, ".sigmf-meta"))
    data = only_member(options.path, members, base_name(meta.core.dataset or ".sigmf-data"))
    return _recording(options, document, meta, data)


def _sibling(path: Path, name: str) -> Path:
    """The other file of a pair. A memory stick may have put its extension in capitals."""
    stem, dot, extension = name.rpartition(".")
    for candidate in (name, stem + dot + extension.upper()):
        try:
            if (path.parent / candidate).is_file():
                return path.parent / candidate
        except OSError:
            break
    raise InputError(f"{path}: its other half, {shown(name)}, is missing; copy both files into one folder")


def _metadata(extent: Extent) -> tuple[dict[str, Any], _Metadata]:
    text, source = metadata_text(extent), str(extent.path)
    _refuse_deep(text, source)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) is not value and found[key] != value:
                raise InputError(f"{source}: the key {shown(key)} has two values; keep one of them")
        return found

    try:
        document = json.loads(text, object_pairs_hook=without_repeats)
    except ValueError as error:
        raise InputError(f"{source}: the metadata is not valid JSON ({error}); correct it, or copy it again") from None
    meta = validate(document, _Metadata, source)
    return next(value for key, value in document.items() if key.strip().lower() == "global") or {}, meta


def _refuse_deep(text: str, source: str) -> None:
    depth = 0
    for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', text):
        depth += bool(token[1]) - bool(token[2])
        if depth > MAX_JSON_DEPTH:
            raise InputError(f"{source}: the metadata is nested more than {MAX_JSON_DEPTH} levels deep; flatten it")


def _recording(options: Options, document: dict[str, Any], meta: _Metadata, data: Extent) -> Recording:
    core, captures = meta.core, meta.captures or [Capture.model_validate({})]
    samples = _samples(options, core, captures, data.part(0, data.size - core.trailing_bytes))
    kind = options.kind("iq" if samples.layout == "complex" else _REAL_KINDS.get(core.unit, "audio"))
    rate_hz, center_hz = options.rate(core.rate_hz), options.center(one_center_hz(captures, options.path))
    described = max(captures[-1].start, *map(_annotation_end, meta.annotations), 0) - core.first_index
    if described > len(samples):
        raise InputError(
            f"{data.path}: is cut short, with {len(samples)} of the {described} samples described; copy it again"
        )
    if core.sha512 and _sha512(data) != core.sha512.strip().lower():
        raise InputError(f"{data.path}: does not match its core:sha512, so it is cut short or changed; copy it again")
    gaps = gaps_between(captures, core.first_index, len(samples), rate_hz, options)
    calibrated = core.unit == "sqrt-mW" and kind != "audio"
    step_v = core.step_v if kind == "envelope" else 0.0
    if step_v and isinstance(frames := samples.frames, BinaryFrames) and frames.dtype.kind != "f":
        # An oscilloscope's codes as the bench stores them: counted from the lowest, and never clipped.
        zero_code = frames.full_scale - 0.5 if frames.dtype.kind == "u" else 0.0
        volts = replace(samples, scale=frames.full_scale * step_v, offset=core.offset_v + zero_code * step_v)
        return Recording(volts, kind, rate_hz, center_hz, calibrated, False, step_v, document, gaps)
    if calibrated and core.step_v and isinstance(frames := samples.frames, BinaryFrames) and frames.dtype.kind == "i":
        # I/Q as the bench stores it: scaled to its own peak, and so never clipped.
        samples = replace(samples, scale=frames.full_scale * core.step_v)
        return Recording(samples, kind, rate_hz, center_hz, calibrated, False, 0.0, document, gaps)
    clipped = samples.checked_for_clipping()
    return Recording(samples, kind, rate_hz, center_hz, calibrated, clipped, step_v, document, gaps)


def _samples(options: Options, core: _Global, captures: list[Capture], data: Extent) -> FileSamples:
    """The chosen channel; or two real ones as I and Q, which is how a stereo WAV file is converted."""
    dtype, numbers = number_type(core.datatype, data.path)
    body = without_headers(data, captures, core.first_index, dtype.itemsize * numbers * core.channels)
    may_be_iq = numbers == 1 and core.channels == 2
    if may_be_iq and options.form == "iq" and options.trace is None:
        options.notes.append("The two real channels are taken as I and Q, in that order.")
        return FileSamples(BinaryFrames(body, dtype, 2), "complex")
    channel = options.only_channel(core.channels, ", or give --form iq if they are I and Q" if may_be_iq else "")
    return typed_samples(body, core.datatype, core.channels, channel)


def _annotation_end(annotation: Any) -> int:
    fields = annotation if isinstance(annotation, dict) else {}
    return sum(n for key in ("core:sample_start", "core:sample_count") if isinstance(n := fields.get(key), int))


def _sha512(extent: Extent) -> str:
    digest = hashlib.sha512()
    for start in range(0, extent.size, _HASH_PIECE_BYTES):
        digest.update(extent.read(start, min(_HASH_PIECE_BYTES, extent.size - start)))
    return digest.hexdigest()
