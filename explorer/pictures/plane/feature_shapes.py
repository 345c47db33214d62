"""The curves, regions and points of one feature in a window, with its images and its preimages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from itertools import islice

import numpy as np
from sympy import Expr

from explorer.analysis.portrait import mapped_curves
from explorer.analysis.portrait.contours import (
    grid_within,
    region_rings,
    runs_of,
    zero_curves,
    zeros_of,
)
from explorer.models.charts.chart import Chart
from explorer.models.language.evaluate import evaluate, margin
from explorer.models.model import CRITICAL, Feature, Model
from explorer.models.numbers import LARGEST, Array, Point, Window
from explorer.pictures.marks import Area, Curves, Dots, Label
from explorer.pictures.styles import image_mark
from explorer.scene.windows import padded, within_domain

CELLS = 140
_FINE_CELLS = 280  # for preimages, which grow thinner at each step
_FADING = 0.62  # of a preimage's tint, from one step to the next
# A curve's image is sought from this many windows to each side, in steps small enough for a grid to resolve.
_REACH, _MAX_SOURCES = 4, 12
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, eq=False)
class Shape:
    """A mark with its `name`. A region has the `nodes` of a grid, and a `mask` of those that are in it.

    The larger parts of a region that `is_preimage` have a label each.
    """

    mark: Curves | Area | Dots | Label
    name: str = ""
    nodes: Array | None = None
    mask: Array | None = None
    is_preimage: bool = False
    is_outline: bool = False


@lru_cache(maxsize=64)
def formula_in(feature: Feature, chart: Chart) -> Expr:
    return chart.express(feature.formula, feature.chart)


def is_mapped(feature: Feature) -> bool:
    return bool(feature.after or feature.preimages)


def _off_the_rim(rings: Sequence[Array], x: Array, y: Array) -> list[Array]:
    """Return the parts of some rings that do not run along the edge of their grid."""
    sides, lines = np.array([[x[0], y[0]], [x[-1], y[-1]]]), []
    for ring in rings:
        on = np.abs(ring[:, None] - sides) < 1e-6 * (sides[1] - sides[0])
        lines += [ring[run.start : run.stop + 1] for run in runs_of(~(on[1:] & on[:-1]).any(axis=(1, 2)))]
    return lines


@dataclass(frozen=True)
class Tracer:
    """Traces a feature in a window of a planar chart."""

    model: Model
    feature: Feature
    chart: Chart
    values: Point
    window: Window

    def height(self, points: Array) -> Array:
        """Return the feature's formula at some points, or for a region its margin."""
        return self._height_in(self.chart, points)

    def _height_in(self, chart: Chart, points: Array) -> Array:
        feature = self.feature
        nodes = mapped_curves.in_chart(chart, feature.chart, self.values, points)
        named = chart.named(self.values) | dict(zip(feature.chart.names, nodes, strict=True))
        measure = margin if feature.kind == "region" else evaluate
        return np.asarray(measure(feature.formula, named) + np.zeros(nodes.shape[1:]))

    def _later(self, steps: int, points: Array) -> tuple[Array, Array]:
        """Return the `height` some steps later, and the margin by which the orbit has survived until then."""
        states = mapped_curves.later(self.model, self.chart, self.values, points)
        state, alive = next(islice(states, steps, None))
        return self._height_in(self.model.own, state), alive

    def _image(self, points: Array) -> Array:
        return mapped_curves.image_of(self.model, self.chart, self.values, points)

    def _name(self, back: int) -> str:
        mark = self.feature.mark
        return f"F⁻{str(back).translate(_SUPERSCRIPTS)}({mark})" if back and mark else mark

    def region(self, style: Area, above: Sequence["Tracer"]) -> Iterator[Shape]:
        """Outline the region, and tint what the regions `above` it leave, since a blend would have no key."""
        feature = self.feature
        if not is_mapped(feature):

            def uncovered(points: Array) -> Array:
                covers = (-np.nan_to_num(other.height(points), nan=-1.0) for other in above)
                return reduce(np.minimum, covers, self.height(points))

            x, y, nodes = grid_within(self.window, CELLS)
            heights = self.height(nodes)
            rings = edges = region_rings(self.height, x, y, heights)
            if above and ((left := uncovered(nodes)) > 0).sum() < (heights > 0).sum():
                rings, heights = region_rings(uncovered, x, y, left), left
            yield Shape(replace(style, rings=rings), feature.mark, nodes, heights > 0)
            if not feature.crossings:
                yield Shape(Curves(_off_the_rim(edges, x, y), style.ink, 1.3), is_outline=True)
            return
        x, y, nodes = grid_within(self.window, _FINE_CELLS)
        states = islice(mapped_curves.later(self.model, self.chart, self.values, nodes), feature.after, None)
        for back in range(feature.preimages + 1):
            heights = self._arrival(*next(states))
            rings = region_rings(partial(self._arrival_after, feature.after + back), x, y, heights)
            area = Area(rings, style.ink, 2.4 * style.opacity * _FADING**back)
            yield Shape(area, self._name(back), nodes, heights > 0, back > 0)
            yield Shape(Curves(_off_the_rim(rings, x, y), style.ink, 1.0), is_outline=True)

    def _arrival(self, states: Array, alive: Array) -> Array:
        """Return a margin that is positive where an orbit has survived, and its state is in the region."""
        margins = np.minimum(self._height_in(self.model.own, states), alive)
        return np.asarray(np.fmin(np.fmax(margins, -LARGEST), LARGEST))  # which turns NaN into "outside"

    def _arrival_after(self, steps: int, points: Array) -> Array:
        states = mapped_curves.later(self.model, self.chart, self.values, points)
        return self._arrival(*next(islice(states, steps, None)))

    def curve(self, style: Curves) -> Iterator[Shape]:
        feature = self.feature
        is_critical = feature.id == CRITICAL and feature.has_image
        flat = list(self._flat_part(style)) if is_critical else []
        yield from flat
        for back in range(feature.preimages + 1):
            lines = self._lines(feature.after + back, self.window)
            if is_critical and not (back or flat or len(lines)):
                corner = np.array([self.window[0][0], self.window[1][1]])
                text = f"No curve {feature.mark} was found in view"
                yield Shape(Label(corner, text, "faint", (1, -1), remark=True))
            thinner = replace(style, lines=lines, width=max(1.0, style.width * _FADING**back))
            yield Shape(thinner, self._name(back), is_preimage=back > 0)
        if feature.has_image:
            trace = partial(self._lines, feature.after)
            lines = mapped_curves.image_of_curve(
                trace,
                lambda points: self._later(feature.after, points)[0],
                self._image,
                self._sources(),
                self.window,
            )
            yield Shape(replace(image_mark(style), lines=lines), feature.image_mark)

    def _is_singular(self, points: Array) -> Array:
        return mapped_curves.is_singular(self.model, self.chart, self.values, points)

    def _flat_part(self, style: Curves) -> Iterator[Shape]:
        """Shade where the determinant is zero over a whole region, as where a map is capped."""
        x, y, nodes = grid_within(self.window, CELLS)
        flat = self._is_singular(nodes)
        if (flat[1:, 1:] & flat[:-1, 1:] & flat[1:, :-1] & flat[:-1, :-1])[1:-1, 1:-1].any():
            rings = region_rings(lambda points: self._is_singular(points) - 0.5, x, y, flat - 0.5)
            yield Shape(Area(rings, str(style.ink), 0.2), f"{self.feature.mark} throughout", nodes, flat)

    def _lines(self, steps: int, window: Window) -> list[Array]:
        """Return the points in a window that are on the curve after some steps."""
        if steps:
            lines = zeros_of(lambda points: self._later(steps, points)[0], self.chart, window, _FINE_CELLS)
            return [line[run] for line in lines for run in runs_of(self._later(steps, line.T)[1] >= 0, 2)]
        lines = zero_curves(formula_in(self.feature, self.chart), self.chart, self.values, window, CELLS)
        if self.feature.id == CRITICAL and self.feature.has_image:
            return mapped_curves.apart_from(self._is_singular, lines, np.ptp(window, axis=1) / CELLS)
        return lines

    def _sources(self) -> list[Window]:
        """Return the window, and ever larger ones until they reach well beyond the home window too."""
        both = np.hstack([self.window, self.chart.home(self.values)])
        hull = tuple(zip(both.min(axis=1).tolist(), both.max(axis=1).tolist(), strict=True))
        (low, high), windows = np.transpose(padded(hull, _REACH)), [self.window]
        for _ in range(_MAX_SOURCES):
            ends = np.transpose(padded(windows[-1], _REACH)).clip(low, high).T
            larger = within_domain(self.chart, tuple(map(tuple, ends.tolist())))
            if larger is None or larger == windows[-1]:
                break
            windows.append(larger)
        return windows

    def points(self, style: Dots) -> Iterator[Shape]:
        feature, named = self.feature, self.chart.named(self.values)
        given = np.array([evaluate(x, named) for x in feature.formula.args], float).reshape(-1, 2).T
        points = mapped_curves.in_chart(feature.chart, self.chart, self.values, given)
        yield from self._named_points(style, points, feature.names)
        if feature.has_image:
            images = self._image(points)
            images[:, ~feature.chart.contains(given) | (images == points).all(axis=0)] = np.nan
            primed = [f"{name}′" for name in feature.names]
            yield from self._named_points(replace(style, shape="ring"), images, primed)

    def _named_points(self, style: Dots, points: Array, names: Sequence[str]) -> Iterator[Shape]:
        low, high = np.array(padded(self.window, 1e-9)).T
        seen = ((low <= points.T) & (high >= points.T)).all(axis=1)
        yield Shape(replace(style, points=points.T[seen]))
        for i in np.flatnonzero(seen).tolist():
            yield Shape(Label(points[:, i], names[i], side=(1, 1), strong=True))
