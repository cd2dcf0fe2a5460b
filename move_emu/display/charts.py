"""Line charts, as self-contained SVG."""

import html
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence

import attrs

Point = tuple[float, float]

_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")
"""Okabe and Ito's palette, which people with colour blindness can tell apart."""
_DASHES = ("none", "7 4", "2 3")
_WIDTH, _LEFT, _RIGHT, _TOP, _BOTTOM = 760, 96, 724, 48, 368
_LEGEND_TOP, _LEGEND_ROW = 436, 20
_MARKERS_UP_TO = 40
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@attrs.frozen
class _Axis:
    ticks: Mapping[float, str]
    low: float
    high: float
    log: bool

    def share(self, value: float) -> float:
        """How far along the axis `value` lies, from 0 to 1."""
        scale = math.log10 if self.log else float
        return (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))


def _label(value: float, step: float) -> str:
    if abs(value) >= 1e10:
        return f"{value:.4g}"
    return f"{value:,.{max(0, -math.floor(math.log10(step)))}f}"


def _linear_axis(values: Sequence[float]) -> _Axis:
    low, high = float(min(values, default=0)), float(max(values, default=1))
    if math.isclose(low, high):
        margin = abs(low) / 10 or 1
        low, high = low - margin if low else low, high + margin
    rough = (high - low) / 7
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    if all(value == int(value) for value in values):
        step = max(step, 1)
    ticks = [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
    return _Axis({tick: _label(tick, step) for tick in ticks}, ticks[0], ticks[-1], log=False)


def _log_axis(values: Sequence[float]) -> _Axis:
    low = math.floor(math.log10(min(values, default=1)))
    high = max(math.ceil(math.log10(max(values, default=1))), low + 1)
    ticks = [10.0**power for power in range(low, high + 1, math.ceil((high - low) / 7))]
    return _Axis({tick: _label(tick, tick) for tick in ticks}, 10.0**low, 10.0**high, log=True)


def _named_axis(names: Sequence[str]) -> _Axis:
    shown = itertools.islice(enumerate(names), 0, None, math.ceil(len(names) / 8))
    return _Axis(dict(shown), -0.5, len(names) - 0.5, log=False)


def _escape(text: str) -> str:
    return html.escape(_NOT_XML.sub("\ufffd", text))


def _text(x: float, y: float, text: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{_escape(text)}</text>'


def _place(axes: tuple[_Axis, _Axis], x: float, y: float) -> Point:
    return (
        _LEFT + axes[0].share(x) * (_RIGHT - _LEFT),
        _BOTTOM - axes[1].share(y) * (_BOTTOM - _TOP),
    )


def _grid(axes: tuple[_Axis, _Axis]) -> Iterator[str]:
    across, up = axes
    for tick, label in across.ticks.items():
        x, _ = _place(axes, tick, up.low)
        yield f'<path d="M{x:.1f} {_TOP}V{_BOTTOM}" stroke="#e4e4e4"/>'
        yield _text(x, _BOTTOM + 18, label)
    for tick, label in up.ticks.items():
        _, y = _place(axes, across.low, tick)
        yield f'<path d="M{_LEFT} {y:.1f}H{_RIGHT}" stroke="#e4e4e4"/>'
        yield _text(_LEFT - 8, y + 4, label, "end")
    yield f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" stroke="#777" fill="none"/>'


def _line(index: int, name: str, points: Sequence[Point], steps: bool) -> Iterator[str]:
    """One series, already placed on the page, and its row of the legend."""
    color, dash = _COLORS[index % len(_COLORS)], _DASHES[index // len(_COLORS) % len(_DASHES)]
    stroke = f'fill="none" stroke="{color}" stroke-width="2" stroke-dasharray="{dash}"'
    yield f'<g class="series"><title>{_escape(name)}</title>'
    if points:
        onward = "H{:.1f}V{:.1f}" if steps else "L{:.1f} {:.1f}"
        path = "M{:.1f} {:.1f}".format(*points[0]) + "".join(onward.format(*p) for p in points[1:])
        yield f'<path d="{path}" {stroke}/>'
    if len(points) <= _MARKERS_UP_TO:
        yield from (f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{color}"/>' for x, y in points)
    yield "</g>"
    row = _LEGEND_TOP + index * _LEGEND_ROW
    yield f'<path d="M{_LEFT} {row - 4}h28" {stroke}/>'
    yield _text(_LEFT + 36, row, name, "start")


def line_chart(
    series: Mapping[str, Sequence[Point]],
    *,
    title: str,
    x_label: str,
    y_label: str,
    log_x: bool = False,
    log_y: bool = False,
    steps: bool = False,
    x_names: Sequence[str] = (),
) -> str:
    """One line for each named series of (x, y), drawn in order of x.

    With `steps`, a value holds until the next x. With `x_names`, each x is an index into them.
    A logarithmic axis leaves out the points at or below zero.
    """
    drawn = {
        name: sorted((x, y) for x, y in points if (x > 0 or not log_x) and (y > 0 or not log_y))
        for name, points in series.items()
    }
    xs, ys = ([point[i] for points in drawn.values() for point in points] for i in (0, 1))
    axes = (
        _named_axis(x_names) if x_names else _log_axis(xs) if log_x else _linear_axis(xs),
        _log_axis(ys) if log_y else _linear_axis(ys),
    )
    height, middle = _LEGEND_TOP + _LEGEND_ROW * len(drawn), (_LEFT + _RIGHT) / 2
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" role="img" font-family="system-ui, sans-serif" '
        'font-size="12" fill="#222">',
        f"<title>{_escape(title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        _text(middle, 28, title, more=' font-size="16" font-weight="600"'),
        _text(middle, _BOTTOM + 42, x_label),
        _text(-(_TOP + _BOTTOM) / 2, 16, y_label, more=' transform="rotate(-90)"'),
        *_grid(axes),
    ]
    for index, (name, points) in enumerate(drawn.items()):
        parts += _line(index, name, [_place(axes, *point) for point in points], steps)
    return "\n".join([*parts, "</svg>\n"])
