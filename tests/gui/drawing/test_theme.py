"""The inks can be told apart, with full colour vision and without."""

from itertools import combinations, product

import numpy as np
import pytest

from explorer.gui.drawing.theme import colour
from explorer.scene.parts import COLOURS, SERIES_INKS

# On linear RGB, from Viénot, Brettel and Mollon (1999).
SIGHTS = {
    "full": np.eye(3),
    "protanopia": np.array([[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]]),
    "deuteranopia": np.array([[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]]),
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(ink, dark, sight):
    rgb = np.array(colour(ink, dark=dark).getRgbF()[:3])
    linear = SIGHTS[sight] @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ linear.clip(0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def alike(pairs, dark, sight, least):
    gaps = {pair: np.linalg.norm(np.subtract(*(lab(ink, dark, sight) for ink in pair))) for pair in pairs}
    return {pair: round(gap) for pair, gap in gaps.items() if gap < least}


@pytest.mark.parametrize("dark", [False, True])
def test_no_orbit_has_the_colour_of_a_nullcline_a_feature_or_the_cursor(dark):
    others = ["nullcline-0", "nullcline-1", "cursor", "undecided", *(f"feature-{i}" for i in range(4))]
    assert not alike(product(SERIES_INKS, others), dark, "full", 20)


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("dark", [False, True])
def test_the_commonest_fates_differ_for_every_viewer(dark, sight):
    inks = [*(COLOURS[name] for name in ("blue", "amber", "green", "red")), "undecided"]
    assert not alike(combinations(inks, 2), dark, sight, 15)
