"""The inks of images, with the legends that explain them."""

from collections.abc import Sequence

import numpy as np

from explorer.models.numbers import Array, Window
from explorer.pictures.marks import Area, Mark, Raster

RAMP = [f"ramp:{level / 63:.3f}" for level in range(64)]
UNDECIDED = "alarm"
_SWATCH = (0.0, 1.0), (0.22, 0.78)  # the part of a key's box that its sample fills
# The inks of outcomes that are not attractors. Attractors take the inks of a series.
ENDS = {"extinct": "field", "escaped": "faint", "undecided": UNDECIDED}
WORDS = {
    "extinct": "Extinct",
    "escaped": "Escapes",
    "undecided": "Undecided",
    "chaotic": "Chaos",
    "quasiperiodic": "Torus or long cycle",
}


def key(ink: str, text: str, opacity: float = 1.0) -> tuple[Mark, str]:
    """Return the key of an ink in an image of some opacity. It is an image too, so as to have that shade."""
    if ink == UNDECIDED:
        return Area((), ink, opacity, hatched=True), text
    return Raster(np.zeros((1, 1), np.uint8), [ink], _SWATCH, opacity), text


def on_ramp(shares: Array) -> Array:
    """Return the place on `RAMP` of numbers from 0 to 1."""
    return np.asarray((np.clip(np.nan_to_num(shares), 0, 1) * (len(RAMP) - 1)).round().astype(np.int16))


def image(
    cells: Array, inks: Sequence[str], window: Window, opacity: float = 1.0, axes: tuple[int, int] = (0, 1)
) -> Raster:
    """Return cells as a raster, in which −1 is clear, and what is undecided is striped to look unfinished."""
    table = [*inks, ""]
    cells = np.where(cells < 0, len(inks), cells).astype(np.uint8)
    if UNDECIDED in table:
        rows, columns = np.arange(cells.shape[0])[:, None], np.arange(cells.shape[1])
        stripes = (rows + columns) // max(1, len(cells) // 100) % 3 > 0
        cells[(cells == table.index(UNDECIDED)) & stripes] = len(inks)
    return Raster(cells, table, window, opacity, axes)
