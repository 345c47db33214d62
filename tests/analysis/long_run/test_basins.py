import numpy as np
import pytest
from pytest import approx
from systems import HENON, LORENZ, setting, system, unit

from explorer.analysis.long_run.basins import MAX_ATTRACTORS, OUTSIDE, basins
from explorer.analysis.progressive import final

SQUARE = ((-2, 2), (-2, 2))
CIRCLE = setting("brander-taylor-map", r=0.25, n=0.085)


def fractions(found):
    kinds = {outcome.kind for outcome in found.outcomes}
    return {kind: sum(o.fraction for o in found.outcomes if o.kind == kind) for kind in kinds}


def test_the_julia_set_and_its_escape_sets():
    island = setting("basener-ross-map", a=1, c=3.2, h=0.9, K=1)
    found = final(basins(*island, ((0, 1.4), (0, 1.4)), 1000, until=1000))
    assert fractions(found) == approx({"equilibrium": 0.2144, "extinct": 0.7856}, abs=5e-5)
    assert [(found.lifetime == step).mean() for step in (1, 2)] == approx([0.4480, 0.1131], abs=5e-5)
    assert np.isnan(found.lifetime).mean() == approx(0.2144, abs=5e-5)


def test_the_basin_of_proposition_5_ends_at_the_separatrix(island):
    window = ((2, 3), (0.999999, 1.000001))
    found = final(basins(island, island.chart("blowup"), island.values(unit(3, 1.5)), window, (500, 1)))
    assert fractions(found) == approx({"equilibrium": 0.357434, "extinct": 0.642566}, abs=1e-3)
    assert found.labels.shape == (1, 500) and np.count_nonzero(np.diff(found.labels)) == 1


def test_each_well_has_its_own_label_and_row_0_is_the_lowest():
    found = final(basins(*setting(system("x' = -x", "y' = y - y^3")), SQUARE, (6, 4)))
    wells = np.array([outcome.bounds[1, 0] for outcome in found.outcomes])
    assert wells[found.labels] == approx(np.repeat([[-1], [-1], [1], [1]], 6, axis=1))


@pytest.mark.parametrize(
    ("given", "window", "until", "kinds"),
    [
        (setting(HENON), SQUARE, None, {"chaotic", "escaped"}),
        (setting(HENON, a=1), SQUARE, None, {"cycle", "escaped"}),
        (CIRCLE, ((0, 12000), (0, 6e4)), None, {"quasiperiodic", "extinct"}),
        (setting(LORENZ), ((-20, 20), (-21, 22), (0, 50)), None, {"chaotic"}),
        (setting("invasive-species-scaled"), ((0, 0.3), (0, 1), (0, 1)), 20000, {"chaotic", "extinct"}),
        (setting(system("x' = x", "y' = -y")), SQUARE, None, {"escaped"}),
        (setting(system("x' = 1", "y' = -y")), SQUARE, None, {"undecided"}),
        (setting(system("x' = -x/500 - y", "y' = x - y/500")), SQUARE, 200, {"undecided"}),
        (setting(system("x' = y", "y' = x - x^3 - y/4 + 0.4 cos(t)")), SQUARE, 1500, {"chaotic"}),
        (setting(system("x' = cos(t) - x", "y' = cos(sqrt(2) t) - y")), SQUARE, 2000, {"quasiperiodic"}),
    ],
    ids=range(10),
)  # fmt: skip
def test_each_attractor_is_found_once_and_named_for_what_it_is(given, window, until, kinds):
    found = final(basins(*given, window, 8, until=until))
    assert sorted(outcome.kind for outcome in found.outcomes) == sorted(kinds)


def test_a_slow_pass_by_a_saddle_is_no_attractor():
    model = system("N' = 0.8N (1 - N/15) - 2.5 N P/(N + 1)", "P' = 1.25 N P/(N + 1) - 0.4P")
    (cycle,) = final(basins(*setting(model), ((0, 15), (0, 3)), 10, until=3000)).outcomes
    assert (cycle.kind, cycle.period) == ("cycle", 1)


@pytest.mark.parametrize("id", ["basener-ross", "basener-ross-map"])
def test_an_endless_decline_is_extinction_and_not_an_equilibrium(id):
    found = final(basins(*setting(id, **unit(0.3, 0.6)), ((-1, 1), (0, 1.01)), 20))
    assert fractions(found) == {"extinct": 1}
    assert (found.labels[:, :10] == OUTSIDE).all() and (found.labels[:, 10:] == 0).all()
    assert np.isinf(found.lifetime).any()


def test_a_line_of_equilibria_does_not_get_a_label_for_each_start():
    found = final(basins(*setting(system("S' = -2 S I", "I' = 2 S I - I")), ((0, 1), (0, 1)), 20))
    assert fractions(found) == approx({"equilibrium": 1})
    assert len(found.outcomes) == MAX_ATTRACTORS + 1 and found.outcomes[-1].bounds is None


def test_the_other_coordinates_of_a_slice_come_from_a_point():
    model = system("x' = -x", "y' = y - y^3", "z' = -z")
    for side in (-1, 1):
        found = final(basins(*setting(model), ((-2, 2),) * 3, 4, axes=(2, 0), through=(9, side / 2, 9)))
        assert [outcome.bounds[:, 0] for outcome in found.outcomes] == [approx([0, side, 0])]
