"""Touchstone files, as the transmission S21 in decibels (S11 for one port)."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from bench.errors import InputError
from bench.files.exports.export import Export, Trace
from bench.files.tables.lines import refuse_cut_number
from limits.parsing.text import read_text, shown

MAX_TOUCHSTONE_BYTES = 32_000_000
MAX_PORTS = 4

_FLOOR = 1e-20
"""Stands for no transmission at all, which has no logarithm."""
_OPTIONS = (("hz", "khz", "mhz", "ghz"), ("s", "y", "z", "g", "h"), ("ma", "db", "ri"))
_NOISE_ROW_NUMBERS = 5


def read_touchstone(path: Path) -> Export:
    # Network(path) would first try to unpickle the file, so the parser is called itself.
    from skrf.io.touchstone import Touchstone

    text = read_text(path, MAX_TOUCHSTONE_BYTES)
    refuse_cut_number(text, str(path))
    stream = io.StringIO("\n".join(_tidy_lines(text, path)) + "\n")
    stream.name = f"data{path.suffix.lower()}"
    try:
        with warnings.catch_warnings(action="ignore"):
            file = Touchstone(stream)
            frequency_hz, s = file.get_sparameter_arrays()
            port = min(s.shape[1] - 1, 1)
            level_db = 20 * np.log10(np.maximum(np.abs(s[:, port, 0]), _FLOOR))
            impedance_ohm = float(np.real(np.ravel(file.z0)[0]))
    except Exception as error:  # The parser has no error of its own: bad input surfaces as any of a dozen.
        raise InputError(f"{path}: is cut short or is not Touchstone ({shown(error)}); export it again") from None
    stated = file.frequency_nb or 1
    if len(frequency_hz) < stated or len(frequency_hz) != len(level_db):
        raise InputError(f"{path}: is cut short, with {len(frequency_hz)} of {stated} points; copy or export it again")
    if not (np.isfinite(level_db).all() and np.isfinite(frequency_hz).all() and impedance_ohm > 0):
        raise InputError(f"{path}: holds a value that is not finite, or no impedance; export it again")
    if (np.diff(frequency_hz) < 0).any():
        raise InputError(f"{path}: its frequencies are out of order; export it again")
    trace = Trace(f"S{port + 1}1", level_db, "dB")
    return Export(str(path), frequency_hz, "Hz", [trace], impedance_ohm=impedance_ohm)


def _tidy_lines(text: str, path: Path) -> list[str]:
    """The lines without comments or decimal commas, after the checks that the parser leaves out."""
    keyword = re.search(r"\[number of ports\]\s*(\d{1,9})", text, re.I)
    ports = int(keyword[1] if keyword else re.sub(r"\D", "", path.suffix) or 0)
    if not 1 <= ports <= MAX_PORTS:
        raise InputError(f"{path}: does not state 1 to {MAX_PORTS} ports; export the two ports of the path as .s2p")
    lines: list[str] = []
    has_options, last_frequency = False, -np.inf
    for number, typed in enumerate(text.split("\n"), start=1):
        where = f"{path}: line {number}"
        line = typed.partition("!")[0].strip().replace("−", "-")
        line = line if "." in line else line.replace(",", ".")
        if line.startswith("#"):
            line, has_options = _option_line(line, where), True
        elif line and not line.startswith("["):
            if not has_options:
                raise InputError(f"{where}: no line above gives the units; add one such as # MHz S DB R 50")
            numbers = _numbers(line, where)
            if ports == 2 and not keyword:
                if len(numbers) == _NOISE_ROW_NUMBERS and numbers[0] <= last_frequency:
                    break
                _refuse_odd_row(numbers, last_frequency, where)
                last_frequency = numbers[0]
        if line:
            lines.append(line)
    return lines


def _option_line(line: str, where: str) -> str:
    """The options in their usual order, with the format's defaults. A unit of frequency is never assumed."""
    words = line[1:].lower().split()
    unit, kind, form = (next((word for word in words if word in choices), None) for choices in _OPTIONS)
    impedance = words[words.index("r") + 1 :][:1] if "r" in words else []
    if not unit or set(words) - {unit, kind, form, "r", *impedance}:
        raise InputError(
            f"{where}: {shown(line)} lacks a unit or has an unknown word; write # MHz S DB R 50 or the like"
        )
    return f"# {unit} {kind or 's'} {form or 'ma'} r {''.join(impedance) or 50}"


def _numbers(line: str, where: str) -> list[float]:
    try:
        return [float(word) for word in line.split()]
    except ValueError:
        raise InputError(f"{where}: {shown(line)} is not a row of numbers; correct it, or start it with !") from None


def _refuse_odd_row(numbers: list[float], last_frequency: float, where: str) -> None:
    """The parser would take a falling frequency for the start of noise data, and drop the rest without a word."""
    if len(numbers) != 9:
        raise InputError(
            f"{where}: has {len(numbers)} of a row's 9 numbers, so it is cut short or damaged; export it again"
        )
    if numbers[0] < last_frequency:
        raise InputError(f"{where}: the frequency is out of order; check it, and sort the rows")
