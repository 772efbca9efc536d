"""Plots as SVG. Lines differ by dash and shade rather than by hue alone, so that they read in greyscale."""

import base64
import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from reports.model import Plot
from reports.numbers import Scale, scale_for

INK, RED = "#14375a", "#b3261e"
LIMIT_STYLE: dict[str, Any] = {"color": RED, "linestyle": (0, (6, 2.5)), "linewidth": 1.2}
_PENS: tuple[dict[str, Any], ...] = (
    {"color": INK, "linestyle": "-"},
    {"color": "#6f8499", "linestyle": (0, (1.2, 1.2))},
    {"color": "#000000", "linestyle": (0, (5, 1.5, 1, 1.5))},
    {"color": "#9aa7b4", "linestyle": "-"},
    {"color": INK, "linestyle": (0, (2.5, 1.5))},
    {"color": "#000000", "linestyle": (0, (1, 3))},
)
_STYLE: dict[Any, Any] = {
    "axes.edgecolor": "#666666",
    "axes.formatter.limits": (-5, 7),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.linewidth": 0.6,
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.size": 7.5,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 0.9,
    "svg.fonttype": "none",
    "svg.hashsalt": "epirb-bench",
    "text.parse_math": False,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
}
HALF_IN, FULL_IN = 3.5, 7.1
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_BUCKETS = 400
_POLAR_RANGE_DB = 40.0
_PANEL_IN = 1.2
_SPARSE_POINTS = 60


@dataclass(frozen=True)
class Picture:
    title: str
    uri: str
    wide: bool = False


@dataclass(frozen=True)
class Panel:
    """One quantity against hours. A NaN breaks its line."""

    label: str
    hours: NDArray[np.float64]
    values: NDArray[np.float64]
    levels: Sequence[float]


@contextmanager
def figure(width_in: float, height_in: float) -> Iterator[Figure]:
    """A figure in the report's style, whatever the user's own matplotlib settings are."""
    defaults = {name: value for name, value in matplotlib.rcParamsDefault.items() if name != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # The reader's browser sets the text, with fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width_in, height_in))


def as_uri(drawn: Figure) -> str:
    text = io.BytesIO()
    FigureCanvasSVG(drawn).print_svg(text, metadata=_NO_METADATA)  # type: ignore[no-untyped-call]
    return "data:image/svg+xml;base64," + base64.b64encode(text.getvalue()).decode()


def axis_label(label: str, scale: Scale) -> str:
    return "".join(filter(str.isprintable, f"{label} ({scale.symbol})" if scale.symbol else label))


def thinned(x: ArrayLike, y: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """No more points than a page can show, keeping each stretch's lowest and highest, so that no spike is lost."""
    xs, ys = np.asarray(x, float), np.asarray(y, float)
    if len(ys) <= 2 * _BUCKETS:
        return xs, ys
    size = math.ceil(len(ys) / _BUCKETS)
    stretches = np.pad(ys, (0, -len(ys) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    lowest = starts + np.where(np.isnan(stretches), np.inf, stretches).argmin(1)
    highest = starts + np.where(np.isnan(stretches), -np.inf, stretches).argmax(1)
    kept = np.unique(np.concatenate([lowest, highest, np.flatnonzero(np.isnan(ys)), [0, len(ys) - 1]]))
    kept = kept[kept < len(ys)]
    return xs[kept], ys[kept]


def draw(plot: Plot) -> Picture:
    wide = plot.kind == "timeline"
    with figure(FULL_IN if wide else HALF_IN, {"xy": 2.2, "polar": 2.9, "timeline": 1.7}[plot.kind]) as drawn:
        {"xy": _xy, "polar": _polar, "timeline": _timeline}[plot.kind](drawn, plot)
        return Picture(plot.title, as_uri(drawn), wide)


def draw_history(title: str, panels: Sequence[Panel]) -> Picture:
    """Two panels abreast on one time axis; of an odd number, the first has the whole width."""
    odd = len(panels) % 2
    lines = math.ceil(len(panels) / 2)
    height_in, end_h = 0.2 + _PANEL_IN * lines, max(panel.hours.max() for panel in panels)
    with figure(FULL_IN, height_in) as drawn:
        for place, panel in enumerate(panels):
            line, column = divmod(place + odd * bool(place), 2)
            bottom_in = height_in - _PANEL_IN * (line + 1) + 0.17
            width = 0.93 if odd and not place else 0.43
            axes = drawn.add_axes((0.06 + 0.5 * column, bottom_in / height_in, width, (_PANEL_IN - 0.38) / height_in))
            marker = "." if len(panel.hours) < _SPARSE_POINTS else ""
            axes.plot(*thinned(panel.hours, panel.values), color=INK, marker=marker, markersize=3)
            for level in panel.levels:
                axes.axhline(level, **LIMIT_STYLE)
            axes.text(0, 1.05, panel.label, transform=axes.transAxes)
            axes.set_xlim(0, end_h * 1.005 or 1.0)
            axes.margins(y=0.15)
            axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
            axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 1.2, 2, 3, 6, 10]))
        drawn.text(0.53, 0.05 / height_in, "Time from the start of the procedure (h)", ha="center")
        return Picture(title, as_uri(drawn), wide=True)


def _scale(unit: str, values: Sequence[Sequence[float]]) -> Scale:
    return scale_for(unit, max((max(map(abs, each), default=0.0) for each in values), default=0.0))


def _xy(drawn: Figure, plot: Plot) -> None:
    axes = drawn.add_axes((0.155, 0.17, 0.82, 0.72))
    x_scale = _scale(plot.x_unit, [line.x for line in plot.lines])
    y_scale = _scale(plot.y_unit, [plot.levels, *(line.y for line in plot.lines)])
    pens, keys = cycle(_PENS), {}
    for line in plot.lines:
        x, y = thinned(np.divide(line.x, x_scale.factor), np.divide(line.y, y_scale.factor))
        style = LIMIT_STYLE if line.style == "limit" else next(pens)
        if line.style == "points":
            style = style | {"linestyle": "", "marker": "o", "markersize": 1.2 if len(x) > _SPARSE_POINTS else 3}
        (keys[line.label],) = axes.plot(x, y, **style)
    for level in plot.levels:
        keys["Limit"] = axes.axhline(level / y_scale.factor, **LIMIT_STYLE)
    axes.margins(x=0.01, y=0.08)
    axes.locator_params(nbins=6, steps=[1, 2, 2.5, 5, 10])
    drawn.text(0.565, 0.02, axis_label(plot.x_label, x_scale), ha="center")
    drawn.text(0.01, 0.53, axis_label(plot.y_label, y_scale), va="center", rotation=90)
    _legend(drawn, keys)


def _polar(drawn: Figure, plot: Plot) -> None:
    axes = drawn.add_axes((0.1, 0.08, 0.8, 0.72), projection="polar")
    assert isinstance(axes, PolarAxes)
    levels = [*plot.levels, *(value for line in plot.lines for value in line.y)] or [0.0]
    top = 5 * math.floor(max(levels) / 5 + 1.1)
    bottom = max(top - _POLAR_RANGE_DB, 5 * math.ceil(min(levels) / 5 - 2))
    pens, keys = cycle(_PENS), {}
    cuts = [line.label for line in plot.lines if line.style != "limit"]
    for line in plot.lines:
        label, style = line.label, LIMIT_STYLE if line.style == "limit" else next(pens)
        if len(cuts) > len(_PENS) and line.style != "limit":
            label, style = f"{cuts[0]} to {cuts[-1]}", {"color": INK, "linewidth": 0.5}
        closed = np.radians(line.x + line.x[:1]), np.maximum(line.y + line.y[:1], bottom)
        (keys[label],) = axes.plot(*closed, **style, zorder=3)
    for level in plot.levels:
        (keys["Limit"],) = axes.plot(np.linspace(0, 2 * np.pi, 91), np.full(91, level), **LIMIT_STYLE)
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    axes.set_ylim(bottom, top)
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 5, 10], prune="lower"))
    axes.tick_params(axis="x", pad=2)
    drawn.text(0.01, 0.02, axis_label(plot.y_label, scale_for(plot.y_unit, 1.0)))
    _legend(drawn, keys)


def _timeline(drawn: Figure, plot: Plot) -> None:
    axes = drawn.add_axes((0.1, 0.23, 0.885, 0.73))
    for place, line in enumerate(plot.lines):
        spans = [(start, end - start) for start, end in zip(line.x, line.y, strict=True)]
        axes.broken_barh(spans, (place - 0.3, 0.6), facecolor=INK, edgecolor=INK, linewidth=0.4, zorder=3)
    axes.set_yticks(range(len(plot.lines)), [axis_label(line.label, Scale(1.0, "")) for line in plot.lines])
    axes.set_ylim(max(len(plot.lines), 1) - 0.4, -0.6)
    axes.margins(x=0.01)
    drawn.text(0.54, 0.03, axis_label(plot.x_label, Scale(1.0, plot.x_unit)), ha="center")


def _legend(drawn: Figure, keys: dict[str, Line2D]) -> None:
    keys.pop("", None)
    if len(keys) > 1:
        labels = [axis_label(label, Scale(1.0, "")) for label in keys]
        spacing = {"borderaxespad": 0.1, "columnspacing": 1.2, "handlelength": 2.6, "labelspacing": 0.2}
        drawn.legend(keys.values(), labels, loc="upper right", ncols=3, **spacing)
