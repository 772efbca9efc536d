"""Raw I/Q: nothing but samples, whose type the extension gives."""

from bench.files.formats import RAW_DATATYPES
from bench.files.recordings.frames import Extent, typed_samples
from bench.files.recordings.recording import Options, Recording
from limits.parsing.text import file_size


def open_raw(options: Options) -> Recording:
    path = options.path
    datatype = RAW_DATATYPES[path.suffix.lower()]
    samples = typed_samples(Extent(path, 0, file_size(path)), datatype, channel=options.only_channel(1))
    kind, rate_hz = options.kind("iq"), options.rate(None)
    return Recording(samples, kind, rate_hz, options.center(None), clipped=samples.checked_for_clipping())
