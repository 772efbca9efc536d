"""A recording, and the options that complete what its file states."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from bench.errors import InputError
from bench.files.recordings.frames import PIECE_FRAMES
from bench.files.recordings.gaps import Gap
from bench.files.sdr_names import Named
from bench.signals.findings import Samples
from limits.parsing.text import shown

Form = Literal["iq", "am-audio", "fm-audio"]
Kind = Literal["iq", "audio", "envelope", "magnitude"]

VOLTS_PER_ROOT_MILLIWATT = math.sqrt(50 / 1000)
"""RMS volts across 50 Ω."""
_UNNAMED = Named()


@dataclass(frozen=True)
class Recording:
    """Samples are complex64 for I/Q and float32 otherwise. Integers are scaled so that full scale is 1.

    An `envelope` is an oscilloscope's volts. A `magnitude` is a zero-span trace, made linear in voltage.
    """

    samples: Samples
    kind: Kind
    rate_hz: float
    center_hz: float | None = None
    calibrated: bool = False
    """Whether |x|² is milliwatts."""
    clipped: bool = False
    step_v: float = 0.0
    """The quantum of an envelope; 0 if it is unknown."""
    metadata: dict[str, Any] = field(default_factory=dict)
    """SigMF's global object; for iq.tar, its `scaling_v`."""
    gaps: tuple[Gap, ...] = ()
    """Where the recorder paused. `samples` holds only what was recorded."""
    notes: tuple[str, ...] = ()
    """What was inferred, corrected or passed over, in sentences for the user."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def summary(self) -> dict[str, Any]:
        """What `epirb-bench inspect` prints. Calibrated samples are given in volts across 50 Ω."""
        count = len(self.samples)
        scale = VOLTS_PER_ROOT_MILLIWATT if self.calibrated else 1.0
        in_volts = self.calibrated or self.kind == "envelope"
        traces, rms = self._survey(scale)
        summary = {
            "points": count,
            "x_unit": "s",
            "y_unit": "V" if in_volts else None,
            "x_first": 0.0,
            "x_last": (count - 1) / self.rate_hz,
            "traces": traces,
            "kind": self.kind,
            "samples": count,
            "sample_rate_hz": self.rate_hz,
            "sample_interval_s": 1 / self.rate_hz,
            "duration_s": self.duration_s,
            "center_frequency_hz": self.center_hz,
            "first_sample": [trace["y_first"] for trace in traces],
            "rms_v" if in_volts else "rms": rms,
            "clipped": self.clipped,
        }
        summary |= {"notes": list(self.notes)} if self.notes else {}
        return summary | {key: self.metadata[key] for key in ("scaling_v",) if key in self.metadata}

    def _survey(self, scale: float) -> tuple[list[dict[str, Any]], float]:
        """The extremes of each part of the samples, and their RMS."""
        names = ["I", "Q"] if self.kind == "iq" else [self.kind.capitalize()]
        traces: list[dict[str, Any]] = [{"name": name} for name in names]
        energy = 0.0
        for start in range(0, len(self.samples), PIECE_FRAMES):
            piece = self.samples[start : start + PIECE_FRAMES]
            for trace, part in zip(traces, (piece.real, piece.imag), strict=False):
                y = part.astype(np.float64) * scale
                trace.setdefault("y_first", float(y[0]))
                trace["y_min"] = min(float(y.min()), trace.get("y_min", math.inf))
                if y.max() > trace.get("y_max", -math.inf):
                    trace |= {"y_max": float(y.max()), "x_at_y_max": (start + int(y.argmax())) / self.rate_hz}
                energy += float(y @ y)
        return traces, math.sqrt(energy / len(self.samples))


@dataclass(frozen=True)
class Options:
    """What the user says of a file. Each method weighs one option against what the file itself states."""

    path: Path
    form: Form | None
    rate_hz: float | None
    center_hz: float | None
    trace: str | None
    notes: list[str] = field(default_factory=list)
    """Gathered while the file is opened."""

    def rate(self, stated_hz: float | None, origin: str = "", named: Named = _UNNAMED) -> float:
        """`origin` is the part of the file that states it, where that is worth telling."""
        rate_hz = self._agreed("sample rate", "--rate", stated_hz, self.rate_hz, origin, tolerance=1e-6)
        if stated_hz is None and named.rate_hz:
            rate_hz = self._or_named("sample rate", "--rate", rate_hz, named.rate_hz, named.program)
        if rate_hz is None:
            raise InputError(f"{self.path}: does not state its sample rate; give it with --rate")
        if not 1e-6 <= rate_hz <= 1e15:
            raise InputError(f"{self.path}: a sample rate of {rate_hz:g} Hz is impossible; correct it")
        return rate_hz

    def center(self, stated_hz: float | None, origin: str = "", named: Named = _UNNAMED) -> float | None:
        """Programs write a centre of 0 Hz when they know none."""
        if stated_hz and not 0 < stated_hz < math.inf:
            raise InputError(f"{self.path}: a centre frequency of {stated_hz:g} Hz is impossible; correct it")
        given_hz = self._agreed(
            "centre frequency", "--center", stated_hz or None, self.center_hz, origin, tolerance=1e-10
        )
        if stated_hz or not named.center_hz:
            return given_hz
        center_hz = self._or_named("centre frequency", "--center", given_hz, named.center_hz, named.program)
        if named.rounded and given_hz is None:
            self.notes.append(
                "The name rounds the centre frequency; give --center if the receiver was set more finely."
            )
        return center_hz

    def kind(self, stated: Kind) -> Kind:
        """Any real signal may be declared a receiver's audio, but I/Q is I/Q or it is not."""
        if self.form is not None and (self.form == "iq") != (stated == "iq"):
            holds = "I/Q samples" if stated == "iq" else "real samples"
            raise InputError(f"{self.path}: holds {holds}, not {self.form}; leave out --form, or correct it")
        return stated if self.form in (None, "iq") else "audio"

    def channel(self, count: int) -> int | None:
        """The index of the numbered channel that `trace` picks; None if it picks none."""
        if self.trace is None:
            return None
        numbers = [str(number + 1) for number in range(count)]
        if (number := self.trace.strip().lower().removeprefix("ch")) not in numbers:
            raise InputError(f"{self.path}: has no channel {shown(self.trace)}; choose one of {', '.join(numbers)}")
        return numbers.index(number)

    def only_channel(self, count: int, other_fix: str = "") -> int:
        """As `channel`, where several channels need a choice."""
        channel = self.channel(count)
        if channel is None and count > 1:
            raise InputError(f"{self.path}: holds {count} channels; choose a trace from 1 to {count}{other_fix}")
        return channel or 0

    def _agreed(
        self, name: str, option: str, stated: float | None, given: float | None, origin: str, tolerance: float
    ) -> float | None:
        if stated is not None and given is not None and not math.isclose(stated, given, rel_tol=tolerance):
            raise InputError(
                f"{self.path}: states a {name} of {stated:.12g} Hz, not {given:.12g} Hz; leave out {option}"
            )
        if stated is not None and origin:
            self.notes.append(f"The {name}, {stated:.12g} Hz, is from {origin}.")
        return given if stated is None else stated

    def _or_named(self, name: str, option: str, given: float | None, named: float, program: str) -> float:
        """An option overrules a name, which anybody may have changed."""
        if given is None:
            self.notes.append(f"The {name}, {named:.12g} Hz, is from the file's name, as {program} writes it.")
        elif given != named:
            self.notes.append(f"The {name} is from {option}; the file's name says {named:.12g} Hz.")
        return named if given is None else given
