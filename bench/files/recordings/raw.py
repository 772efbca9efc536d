"""Raw I/Q: nothing but samples, whose type the name gives, or SDRangel's short header and then samples."""

import struct
import zlib

import numpy as np

from bench.errors import InputError
from bench.files.formats import raw_datatype
from bench.files.recordings.extents import Extent
from bench.files.recordings.frames import BinaryFrames, FileSamples, typed_samples
from bench.files.recordings.recording import Options, Recording
from bench.files.sdr_names import raw_name

_SDRIQ_HEADER = struct.Struct("<IQ8xI4xI")
"""The rate, the centre, the start time, the bits of a sample, a filler, and the CRC-32 of all those."""
_SDRIQ_TYPES = {16: "<i2", 24: "<i4"}


def open_raw(options: Options) -> Recording:
    path, named = options.path, raw_name(options.path)
    samples = typed_samples(Extent.of(path), raw_datatype(path) or "", channel=options.only_channel(1))
    kind, rate_hz, center_hz = options.kind("iq"), options.rate(None, named=named), options.center(None, named=named)
    return Recording(samples, kind, rate_hz, center_hz, clipped=samples.checked_for_clipping())


def open_sdriq(options: Options) -> Recording:
    file = Extent.of(options.path)
    header = file.read(0, _SDRIQ_HEADER.size)
    rate_hz, center_hz, bits, crc = _SDRIQ_HEADER.unpack(header)
    if crc != zlib.crc32(header[:-4]) or bits not in _SDRIQ_TYPES:
        raise InputError(
            f"{file.path}: its header is damaged, or is an early SDRangel's with no checksum; "
            "copy it again, or repair it with SDRangel's rescuesdriq"
        )
    frames = BinaryFrames(file.part(len(header)), np.dtype(_SDRIQ_TYPES[bits]), 2, bits)
    samples, origin = FileSamples(frames, "complex", options.only_channel(1)), "SDRangel's header"
    rate_hz, center_hz = options.rate(float(rate_hz), origin), options.center(float(center_hz), origin)
    return Recording(samples, options.kind("iq"), rate_hz, center_hz, clipped=samples.checked_for_clipping())
