"""Reading users' files: recordings, instruments' exports, correction tables and GNSS tracks."""

from pathlib import Path
from typing import Any, Literal


def describe(
    path: Path | str,
    *,
    rate_hz: float | None = None,
    form: Literal["iq", "am-audio", "fm-audio"] | None = None,
    trace: str | None = None,
) -> dict[str, Any]:
    """What a recording or an export holds, as plain JSON types. The options are those of `open_recording`."""
    from bench.files.formats import EXPORT_FORMATS, format_of

    if format_of(Path(path)) in EXPORT_FORMATS:
        from bench.files.exports import read_export

        return read_export(path).summary()
    from bench.files.recordings import open_recording

    return open_recording(path, rate_hz=rate_hz, form=form, trace=trace).summary()
