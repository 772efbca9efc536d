"""Rohde & Schwarz iq.tar: an XML description, and samples that a factor turns into RMS volts."""

from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np
from pydantic import BaseModel, Field

from bench.errors import InputError
from bench.files.recordings.archive import base_name, metadata_text, only_member
from bench.files.recordings.extents import Extent
from bench.files.recordings.frames import MAX_CHANNELS, BinaryFrames, FileSamples
from bench.files.recordings.recording import VOLTS_PER_ROOT_MILLIWATT, Options, Recording
from bench.files.safe_xml import parse_xml
from limits.parsing.fields import Count, Hertz, Text, Volts
from limits.parsing.yaml_file import validate


class _Description(BaseModel):
    samples: Count = Field(alias="Samples", ge=1)
    rate_hz: Hertz = Field(alias="Clock")
    layout: Literal["complex", "real", "polar"] = Field(alias="Format")
    data_type: Literal["int8", "int16", "int32", "float32", "float64"] = Field(alias="DataType")
    scaling_v: Volts = Field(1.0, alias="ScalingFactor", gt=0, lt=1e9)
    channels: Count = Field(1, alias="NumberOfChannels", ge=1, le=MAX_CHANNELS)
    data_name: Text = Field(alias="DataFilename")
    center_hz: Hertz | None = Field(None, alias="CenterFrequency")


def open_iq_tar(options: Options, members: dict[str, Extent]) -> Recording:
    path = options.path
    root = parse_xml(metadata_text(only_member(path, members, ".xml")), str(path))
    entries = {child.tag: _value(child) for child in root}
    channel = options.only_channel(validate(entries, _Description, str(path)).channels)
    stated = validate(entries | {"centerfrequency": _center(root, channel)}, _Description, str(path))
    data = only_member(path, members, base_name(stated.data_name))
    dtype, size = np.dtype(stated.data_type).newbyteorder("<"), 1 if stated.layout == "real" else 2
    if stated.layout == "polar" and dtype.kind != "f":
        raise InputError(f"{path}: has polar samples as integers, which the format forbids; save it as complex")
    frames = BinaryFrames(data, dtype, size * stated.channels)
    if len(frames) != stated.samples:
        cause = "is cut short" if len(frames) < stated.samples else "does not match its description"
        raise InputError(f"{path}: {cause}, with {len(frames)} samples for {stated.samples}; copy or save it again")
    kind = options.kind("envelope" if stated.layout == "real" else "iq")
    scale = stated.scaling_v * frames.full_scale / (VOLTS_PER_ROOT_MILLIWATT if kind == "iq" else 1)
    samples = FileSamples(frames, stated.layout, size * channel, scale)
    return Recording(
        samples,
        kind,
        options.rate(stated.rate_hz),
        options.center(stated.center_hz),
        calibrated=kind == "iq",
        clipped=samples.checked_for_clipping(),
        step_v=stated.scaling_v if kind == "envelope" and dtype.kind != "f" else 0.0,
        metadata={"scaling_v": stated.scaling_v},
    )


def _value(element: Element) -> str:
    return f"{element.text or ''} {element.get('unit', '')}".strip()


def _center(root: Element, channel: int) -> str | None:
    """Analyzers give the centre an element of its own; later firmware and software use a named key."""
    for element in root.iter():
        named = element.get("name", "").lower() == f"ch{channel + 1}_centerfrequency[hz]"
        if (named or element.tag == "centerfrequency") and (element.text or "").strip():
            return _value(element)
    return None
