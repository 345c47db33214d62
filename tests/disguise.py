"""Planar flows in other clothes: turned, shifted, renamed, and in other units of state and of time."""

import numpy as np

import explorer

_NAMES = (("x", "y"), ("N", "P"), ("prey", "hunter"), ("q", "alpha"))


class Disguise:
    """A seeded change from the plain coordinates (u, v), which must change no result."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        angle = random.uniform(0, 2 * np.pi) * (seed % 3 > 0)
        self._turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        self._units = 10.0 ** random.integers(-8, 9, 2)
        self._origin = random.integers(-20, 21, 2) * (seed % 2)
        self.rate = 10.0 ** random.integers(-4, 5)
        self.names = _NAMES[seed % len(_NAMES)]

    def model(self, du, dv):
        """Return the model whose plain rates are two formulas in u and v."""
        axes = list(
            zip(self.names, self._units.tolist(), self._origin.tolist(), self._turn.tolist(), strict=True)
        )
        lines = [f"{x}' = {self.rate * unit}*(({a})*F + ({b})*G)" for x, unit, _, (a, b) in axes]
        for i, plain in enumerate("uv"):
            terms = (f"({row[i]})*({x}/{unit} - ({origin}))" for x, unit, origin, row in axes)
            lines.append(f"{plain} = {' + '.join(terms)}")
        return explorer.parse_model("\n".join([*lines, f"F = {du}", f"G = {dv}"]))

    def state(self, u, v):
        return dict(
            zip(self.names, (self._units * (self._origin + self._turn @ [u, v])).tolist(), strict=True)
        )

    def window(self, radius):
        """Return a window that holds the plain disc of a radius."""
        ends = self._units[:, None] * (self._origin[:, None] + [-radius, radius])
        return dict(zip(self.names, map(tuple, ends.tolist()), strict=True))

    def plain(self, states):
        return (np.asarray(states) / self._units - self._origin) @ self._turn
