"""Raw captures in a run folder, as SigMF pairs that any SigMF tool opens."""

import json
import math
import os
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from limits.errors import InputError

FOLDER = "captures"
_DATATYPES: dict[str, np.dtype[Any]] = {
    "cf32_le": np.dtype("<c8"),
    "rf32_le": np.dtype("<f4"),
    "ri16_le": np.dtype("<i2"),
    "ru8": np.dtype("u1"),
}
_IQ_CODES = "ci16_le"
_IQ_CODE_BYTES = 4
_OWN_FIELDS = ("unit", "start_s", "start_sigma_s", "step", "offset")
_EXTENSION = {"name": "epirb", "version": "1.0.0", "optional": True}


@dataclass(frozen=True)
class Capture:
    """Samples as the instrument gave them, before any path correction."""

    samples: NDArray[Any]
    rate_hz: float
    """For a swept trace, points per hertz."""
    unit: Literal["sqrt-mW", "V", "dBm"]
    center_hz: float = 0.0
    start_s: float = 0.0
    """On the run's clock; for a triggered capture, the moment of the trigger."""
    start_sigma_s: float = 0.0
    step: float = 1.0
    offset: float = 0.0
    """Integer samples stand for `offset + step × sample`."""
    in_steps: bool = False
    """Whether I and Q are multiples of `step` that fit 16 bits, and so are stored in half the room."""

    def values(self) -> NDArray[Any]:
        if self.samples.dtype.kind in "iu":
            return np.asarray(np.float32(self.offset) + np.float32(self.step) * self.samples)
        return self.samples


def in_16_bits(capture: Capture) -> Capture:
    """I/Q rounded to 15 or 16 bits of its own peak, as a converter would. A step of 2ⁿ keeps that exact."""
    parts = np.ascontiguousarray(capture.samples, np.complex64).view(np.float32)
    peak = max(float(parts.max(initial=0.0)), -float(parts.min(initial=0.0)))
    if not 1e-30 < peak < 1e30:
        return capture
    step = 2.0 ** math.ceil(math.log2(peak / np.iinfo(np.int16).max))
    codes = parts * np.float32(1 / step)
    np.rint(codes, out=codes)
    # Rounding leaves −0.0, which is stored as 0. The phases of the two differ by π, so the analysis would tell them
    # apart, and the stored capture would not give the recorded values again. Adding 0 turns −0.0 into 0.0.
    codes += np.float32(0.0)
    codes *= np.float32(step)
    return replace(capture, samples=codes.view(np.complex64), step=step, in_steps=True)


def write_capture(
    run_folder: Path,
    number: int,
    capture: Capture,
    description: str,
    analysis: dict[str, Any],
    *,
    durable: bool,
    simulated: bool = False,
) -> str:
    """Store a capture with how it was analysed, and return its path inside the run."""
    datatype = next(name for name, dtype in _DATATYPES.items() if dtype == capture.samples.dtype)
    data = np.ascontiguousarray(capture.samples)
    if capture.in_steps:
        datatype, data = _IQ_CODES, np.rint(data.view(np.float32) / np.float32(capture.step)).astype("<i2")
    own = {name: getattr(capture, name) for name in _OWN_FIELDS} | {"analysis": analysis, "simulated": simulated}
    own["data_bytes"] = data.nbytes
    # Written directly, since the sigmf package can take seconds to import; a test has that package validate it.
    metadata = {
        "global": {
            "core:datatype": datatype,
            "core:version": "1.2.0",
            "core:sample_rate": capture.rate_hz,
            "core:description": description,
            "core:recorder": "epirb-bench",
            "core:extensions": [_EXTENSION],
            **{f"epirb:{name}": value for name, value in own.items()},
        },
        "captures": [{"core:sample_start": 0, "core:frequency": capture.center_hz}],
        "annotations": [],
    }
    name = f"{FOLDER}/{number:04d}"
    (run_folder / FOLDER).mkdir(exist_ok=True)
    for suffix, content in (
        (".sigmf-data", data.data.cast("B")),
        (".sigmf-meta", json.dumps(metadata, indent=1).encode()),
    ):
        with (run_folder / f"{name}{suffix}").open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
    return f"{name}.sigmf-meta"


def read_capture(meta_path: Path) -> tuple[Capture, dict[str, Any]]:
    """A stored capture, and how it was analysed."""
    try:
        metadata = json.loads(meta_path.read_text(encoding="utf-8"))
        found = metadata["global"]
        in_steps, data_path = found["core:datatype"] == _IQ_CODES, meta_path.with_suffix(".sigmf-data")
        samples = np.fromfile(data_path, "<i2" if in_steps else _DATATYPES[found["core:datatype"]])
        capture = Capture(
            samples=(samples * np.float32(found["epirb:step"])).view(np.complex64) if in_steps else samples,
            in_steps=in_steps,
            rate_hz=found["core:sample_rate"],
            center_hz=metadata["captures"][0]["core:frequency"],
            **{name: found[f"epirb:{name}"] for name in _OWN_FIELDS},
        )
        return capture, found["epirb:analysis"]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(f"{meta_path}: not a capture of this bench ({error})") from error


def fault_of(run_folder: Path, name: str) -> str:
    """What is missing of a stored capture, in words; empty if it is whole. The samples are not read."""
    data_name = str(PurePosixPath(name).with_suffix(".sigmf-data"))
    for part in (name, data_name):
        if not (run_folder / part).is_file():
            return f"{part} is missing"
    try:
        found = json.loads((run_folder / name).read_bytes())["global"]
        datatype, written_bytes = found["core:datatype"], found.get("epirb:data_bytes")
        sample_bytes = _IQ_CODE_BYTES if datatype == _IQ_CODES else _DATATYPES[datatype].itemsize
    except (OSError, ValueError, LookupError, TypeError):
        return f"{name} is damaged"
    size_bytes = (run_folder / data_name).stat().st_size
    if written_bytes is None:  # Releases before 1.2 did not store the length.
        is_whole = size_bytes > 0 and size_bytes % sample_bytes == 0
    else:
        is_whole = size_bytes == written_bytes
    return "" if is_whole else f"{data_name} is not of its full length"


def last_number(run_folder: Path) -> int:
    return max((int(path.stem) for path in run_folder.glob(f"{FOLDER}/*") if path.stem.isdecimal()), default=0)
