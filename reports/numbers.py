"""Numbers in print: in an RF engineer's units, and rounded to their uncertainty (JCGM 100, 7.2.6)."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from limits.model import Scalar, as_text

NO_VALUE = "no value"
_UNCERTAINTY_DIGITS = 2
_PLAIN_DIGITS = 4
"""For a value without an uncertainty."""
_CARRIER_DIGITS = 9
_FINEST_DIGITS = 12
_FLOAT_DIGITS = 17
_SMALLEST_PLAIN = 1e-6
_SYMBOLS = {"1/min": "/min", "deg": "°"}
_PREFIXES = {
    "Hz": ((1e6, 1e6, "MHz"), (1e4, 1e3, "kHz")),
    "s": ((1.0, 1.0, "s"), (1e-3, 1e-3, "ms"), (0.0, 1e-6, "µs")),
    "A": ((1.0, 1.0, "A"), (1e-3, 1e-3, "mA"), (0.0, 1e-6, "µA")),
}
"""By unit: from what size a prefix is used, its factor and its symbol."""


class Scale(NamedTuple):
    factor: float
    symbol: str

    def spell(self, value: float, places: int, *, trimmed: bool = False) -> str:
        """The number alone, to so many decimal places of this scale."""
        text = f"{round(value / self.factor, places) + 0.0:.{max(places, 0)}f}"
        return (text.rstrip("0").rstrip(".") if trimmed and "." in text else text).replace("-", "−")

    def with_symbol(self, number: str) -> str:
        return f"{number} {self.symbol}".rstrip()


def scale_for(unit: str, size: float) -> Scale:
    """The prefix or power of ten for values of this size. The unit `%` stands for a ratio shown in per cent."""
    size, symbol = abs(size), _SYMBOLS.get(unit, unit)
    if unit == "%":
        return Scale(0.01, unit)
    if not size:
        return Scale(1.0, symbol)
    for least, factor, prefixed in _PREFIXES.get(unit, ()):
        if size >= least:
            return Scale(factor, prefixed)
    if unit in ("", "1/min") and size < _SMALLEST_PLAIN:
        # Stabilities are read in parts in 10⁹, however small they are.
        return Scale(1e-9, f"× 10⁻⁹ {symbol}".rstrip())
    return Scale(1.0, symbol)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def format_value(
    value: Scalar | None, unit: str = "", uncertainty: float | None = None, *, bounds: Iterable[float] = ()
) -> str:
    """A value with its uncertainty and unit. It gets the digits that it needs to stay on its own side of `bounds`."""
    if value is None or isinstance(value, str | bool):
        return NO_VALUE if value is None else as_text(value)
    if not math.isfinite(value):
        return "not a number"
    spread = uncertainty if uncertainty and math.isfinite(uncertainty) else 0.0
    scale = scale_for(unit, max(abs(value), spread))
    places = _decimal_places(value, spread, scale, tuple(bounds))
    number = scale.spell(value, places, trimmed=not spread)
    if not spread:
        return scale.with_symbol(number)
    # Hertz on a carrier read better than a row of noughts.
    own = scale_for(unit, spread) if scale.symbol == "MHz" else scale
    own_places = _places(spread / own.factor, _UNCERTAINTY_DIGITS)
    plus_minus = own.with_symbol(own.spell(spread, own_places))
    if own != scale:
        return f"{scale.with_symbol(number)} ± {plus_minus}"
    if scale.symbol.startswith("×"):
        return scale.with_symbol(f"({number} ± {own.spell(spread, own_places)})")
    return f"{number} ± {plus_minus}"


def format_bare(value: float, scale: Scale, uncertainty: float | None, bounds: tuple[float, ...]) -> str:
    """For a crowded table: the number alone, with few digits, but like `format_value` on its own side of `bounds`."""
    places = min(max(_places(max(map(abs, (value, *bounds))) / scale.factor, _PLAIN_DIGITS), 0), _PLAIN_DIGITS)
    if uncertainty:
        places = min(places, _places(uncertainty / scale.factor, _UNCERTAINTY_DIGITS))
    return scale.spell(value, _clear_of(bounds, value, scale, places), trimmed=not uncertainty)


def format_size(value: float, unit: str, digits: int = 3, *, uncertainty: float | None = None) -> str:
    """A margin or another difference: a few digits, no finer than its uncertainty, and nought only if it is."""
    scale = scale_for(difference_unit(unit), value)
    places = _places(value / scale.factor, digits)
    if uncertainty:
        places = min(places, max(_places(uncertainty / scale.factor, _UNCERTAINTY_DIGITS), places - digits + 1))
    return scale.with_symbol(scale.spell(value, places, trimmed=not uncertainty))


def format_bounds(bounds: Iterable[float], unit: str, near: float | None = None) -> list[str]:
    """Bounds on one scale, the last with the unit. One that is not round, as 25 mW in dBm, is told from `near`."""
    bounds = tuple(bounds)
    scale = scale_for(unit, max(map(abs, bounds)))
    texts = []
    for bound in bounds:
        places = _places(bound / scale.factor, _FINEST_DIGITS)
        if _rounded(bound, scale, places) != _rounded(bound, scale, places - 2):
            places = _places(bound / scale.factor, 4)
            while near is not None and places < _FLOAT_DIGITS and _crosses(bound, near, scale, places):
                places += 1
        texts.append(scale.spell(bound, places, trimmed=True))
    return [*texts[:-1], scale.with_symbol(texts[-1])]


def difference_unit(unit: str) -> str:
    return "dB" if unit == "dBm" else unit


def format_duration(duration_s: float) -> str:
    minutes = round(duration_s / 60)
    if duration_s < 99.5:
        return f"{duration_s:.0f} s"
    return f"{minutes} min" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02d} min"


def format_share(share: float) -> str:
    """A share in per cent, rounded down so that it never claims more: 0.9996 is 99.9 %."""
    return f"{math.floor(1000 * share + 1e-9) / 10:g} %" if share == 0 or share >= 0.001 else "under 0.1 %"


def _places(size: float, digits: int) -> int:
    """The decimal places that give so many significant digits."""
    return digits - 1 - int(f"{size:.{digits - 1}e}".partition("e")[2])


def _decimal_places(value: float, uncertainty: float, scale: Scale, bounds: tuple[float, ...]) -> int:
    scaled = value / scale.factor
    if uncertainty:
        places = min(_places(uncertainty / scale.factor, _UNCERTAINTY_DIGITS), _places(scaled, _FINEST_DIGITS))
    else:
        places = max(_places(scaled, _CARRIER_DIGITS if scale.symbol == "MHz" else _PLAIN_DIGITS), 0)
    return _clear_of(bounds, value, scale, places)


def _clear_of(bounds: tuple[float, ...], value: float, scale: Scale, places: int) -> int:
    finest = _places(value / scale.factor, _FLOAT_DIGITS)
    while places < finest and any(_crosses(value, each, scale, places) for each in bounds):
        places += 1
    return places


def _rounded(value: float, scale: Scale, places: int) -> float:
    return round(value / scale.factor, places)


def _crosses(value: float, mark: float, scale: Scale, places: int) -> bool:
    """Whether rounding takes a value onto or past a mark, or onto what the mark rounds to."""
    rounded, scaled_mark = _rounded(value, scale, places), mark / scale.factor
    past = rounded <= scaled_mark if value > mark else rounded >= scaled_mark
    return value != mark and (past or rounded == _rounded(mark, scale, places))
