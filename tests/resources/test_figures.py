"""The orbits of the maps and of the three-species flow in the papers' figures, as recomputed with SciPy."""

import numpy as np
import pytest
from pytest import approx
from systems import setting

from explorer.analysis.orbit import orbit


def follow(id, until, start=None, **changes):
    model, chart, values = setting(id, **changes)
    return orbit(model, chart, values, start or model.start(values), until)


def test_the_discrete_easter_island_peaks_and_dies():
    found = follow("basener-ross-map", 2000)
    assert (found.peak["P"].t, found.peak["P"].value) == (1358, approx(12009.62, abs=0.005))
    assert (found.end.reason, found.end.t) == ("extinct", 1422)
    assert np.array_equal(found.t, np.arange(1423))
    assert (found.points[:-1] > 0).all() and (found.points[-1] < 0).any()


def test_its_misprinted_growth_rate_peaks_far_too_soon():
    peak = follow("basener-ross-map", 2000, a=0.044).peak["P"]
    assert (peak.t, peak.value) == (189, approx(38319, abs=0.5))


def test_matsumotos_feast_and_famine():
    found = follow("brander-taylor-map", 14)
    assert (found.peak["L"].t, found.peak["L"].value) == (8, approx(30697.595, abs=5e-4))
    assert found.points[12, 1] == approx(2539.145, abs=5e-4)


def test_his_misprinted_regrowth_leaves_the_quadrant():
    end = follow("brander-taylor-map", 50, r=2.5, n=0.085).end
    assert (end.reason, end.t) == ("extinct", 3)


def test_the_cap_cuts_the_cascade_beyond_the_flip_down_to_a_cycle_of_two():
    beyond = {"r": 0.29, "n": 0.09, "phi": 1.9}
    free = follow("brander-taylor-map", 3000, (11000, 1000), **beyond).points[-200:, 0]
    capped = follow("brander-taylor-map-capped", 30000, (11000, 1000), **beyond).points[-200:, 0]
    assert free.max() > 12000 >= capped.max()
    assert (len(np.unique(free.round(2))), len(np.unique(capped.round(2)))) == (200, 2)


def test_rats_bring_a_collapse_although_coexistence_is_stable():
    end = follow("invasive-species", 3000).end
    assert (end.reason, end.t, end.state.tolist()) == ("extinct", approx(178.0, abs=0.05), [0, 0, 0])
    assert follow("invasive-species", 3000, f=0.0006).end.state == approx([3214.286] * 3)


@pytest.mark.parametrize(("harvest", "earliest", "latest"), [(0.47002, 500, 1e5), (0.48, 0, 200)])
def test_beyond_the_chaos_everything_dies(harvest, earliest, latest):
    end = follow("invasive-species-scaled", latest, eta_P=harvest).end
    assert end.reason == "extinct" and end.t > earliest


def test_the_scaled_rats_are_the_original_in_other_units():
    scaled = {"gamma_P": 0.03, "gamma_R": 10, "eta_P": 0.25, "eta_R": 12}
    units = np.array([48000, 12000, 12000])
    end = follow("invasive-species-scaled", 150, tuple([50, 50, 12000] / units), **scaled).end
    assert end.state * units == approx(follow("invasive-species", 150).end.state)
