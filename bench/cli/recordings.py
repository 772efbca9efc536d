"""The commands that work on files and typed digits."""

import json
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from bench.errors import InputError
from bench.offline.request import Form, Request, Rule
from bench.signals.table import RECORDED

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A recording or an instrument's export.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
RateOption = Annotated[str | None, typer.Option(metavar="HZ", help="The sample rate, where the file states none.")]
FormOption = Annotated[Form | None, typer.Option(case_sensitive=False, help="Default: detected from the file.")]
TraceOption = Annotated[str | None, typer.Option(metavar="NAME", help="The trace or channel, in a file with several.")]

Signal = StrEnum("Signal", {option: option for option in RECORDED})  # type: ignore[misc]

_LARGEST_LEVEL_DB = 300.0
_WORST_CLOCK_PPM = 100_000.0


def _text(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words)


def analyze(
    file: FileArgument,
    signal: Annotated[Signal, typer.Option(case_sensitive=False, help="What the file holds.")],
    form: FormOption = None,
    rate: RateOption = None,
    center: Annotated[str | None, _text("HZ", "The centre frequency, where the file states none.")] = None,
    trace: TraceOption = None,
    beacon: Annotated[str | None, _text("FILE", "The declaration: identities, carriers, message length.")] = None,
    nominal: Annotated[str | None, _text("HZ", "The carrier's nominal frequency. Default: the nearest.")] = None,
    limits: Annotated[list[str] | None, _text("NAME|FILE", "A further limit set or overrides file.")] = None,
    rule: Annotated[Rule, typer.Option(case_sensitive=False, help="The decision rule.")] = "shared-risk",
    clock_ppm: Annotated[str | None, _text("PPM", "± of the recorder's clock. Default: 0; audio, 1000.")] = None,
    loss_db: Annotated[str | None, _text("DB", "The loss from the beacon to the recorder's input.")] = None,
    full_scale_dbm: Annotated[str | None, _text("DBM", "The input level at which |I + jQ| is 1.")] = None,
    carrier_dbm: Annotated[str | None, _text("DBM", "The level on a swept trace that is 0 dBc.")] = None,
    zero_v: Annotated[str | None, _text("V", "An envelope detector's output with no RF.")] = None,
    report: Annotated[Path | None, _text("DIR", "Write a run folder with report.html.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Measure and judge a recording, an oscilloscope's record or an analyzer's trace.

    Numbers may carry units, as in --center "121.5 MHz". Exit status: 0 nothing failed, 1 something failed, 2 the input
    is unusable.
    """
    clock_ppm = clock_ppm and clock_ppm.lstrip("± ")
    request = Request(
        path=file,
        signal=signal.value,
        form=form,
        rate_hz=_rate_hz(rate),
        center_hz=_number("--center", center, "Hz"),
        trace=trace,
        beacon=beacon,
        nominal_hz=_number("--nominal", nominal, "Hz", (1e6, 1e10)),
        limits=tuple(limits or ()),
        rule=rule,
        clock_ppm=_number("--clock-ppm", _without(clock_ppm, "ppm"), "", (0, _WORST_CLOCK_PPM)),
        loss_db=_number("--loss-db", loss_db, "dB", (-_LARGEST_LEVEL_DB, _LARGEST_LEVEL_DB)),
        full_scale_dbm=_number("--full-scale-dbm", full_scale_dbm, "dBm", (-_LARGEST_LEVEL_DB, _LARGEST_LEVEL_DB)),
        carrier_dbm=_number("--carrier-dbm", carrier_dbm, "dBm", (-_LARGEST_LEVEL_DB, _LARGEST_LEVEL_DB)),
        zero_v=_number("--zero-v", zero_v, "V"),
        report=report,
    )
    from bench.offline import analysis, printing
    from reports.results import results

    assessment = analysis.analyze(request)
    if as_json:
        print(json.dumps(results(assessment), allow_nan=False))
    else:
        *lines, outcome = printing.assessment_lines(assessment)
        print(*lines, *([f"Report: {report / 'report.html'}"] if report else []), outcome, sep="\n")
    raise typer.Exit(int(assessment.verdict == "does-not-conform"))


def inspect(
    file: FileArgument,
    rate: RateOption = None,
    as_json: JsonOption = False,
    form: FormOption = None,
    trace: TraceOption = None,
) -> None:
    """Say what an instrument's export or a recording holds."""
    from bench.files import describe

    description = describe(file, rate_hz=_rate_hz(rate), form=form, trace=trace)
    if as_json:
        print(json.dumps(description, allow_nan=False))
    else:
        from bench.offline.printing import description_lines

        print(*description_lines(file.name, description), sep="\n")


def decode(
    digits: Annotated[list[str], typer.Argument(metavar="HEX...", help="As typed: spaces and lower case do no harm.")],
    as_json: JsonOption = False,
) -> None:
    """Explain a 406 MHz message or Hex ID of either generation. Exit status 1 means that its check bits are wrong."""
    from bench.offline.explaining import explanation
    from bench.offline.printing import aligned
    from bench.signals import messages406

    try:
        fields = messages406.decode(" ".join(digits))
    except ValueError as error:
        raise InputError(f"not a 406 MHz message or Hex ID: {error}") from error
    if as_json:
        print(json.dumps(fields))
    else:
        kind, rows, sentences = explanation(fields)
        print(kind, "", *aligned(rows), "", *sentences, sep="\n")
    raise typer.Exit(int(fields["valid"] is False))


def _rate_hz(text: str | None) -> float | None:
    """Sample rates are also written in samples a second: 2.4 MS/s, 100 ksps."""
    for unit in ("Sa/s", "S/s", "sps"):
        if text and (bare := _without(text, unit)) != text.strip():
            return _number("--rate", f"{bare}Hz".replace("mHz", "MHz"), "Hz")
    return _number("--rate", text, "Hz")


def _without(text: str | None, unit: str) -> str | None:
    if text is None:
        return None
    text = text.strip()
    return text[: -len(unit)] if text.lower().endswith(unit.lower()) else text


def _number(option: str, text: str | None, unit: str, within: tuple[float, float] | None = None) -> float | None:
    from limits.parsing.quantities import parse_quantity

    if text is None:
        return None
    try:
        value = parse_quantity(text, unit)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from error
    if within and not within[0] <= value <= within[1]:
        raise InputError(f"{option}: {value:g} is not between {within[0]:g} and {f'{within[1]:g} {unit}'.strip()}")
    return value


COMMANDS: tuple[Callable[..., None], ...] = (analyze, inspect, decode)
