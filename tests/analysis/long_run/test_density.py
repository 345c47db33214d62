import numpy as np
from pytest import approx
from systems import setting, system

from explorer.analysis.long_run.density import FLOW_SAMPLES, density
from explorer.analysis.progressive import final


def test_the_full_logistic_map_has_the_arcsine_density():
    model = system("x[n+1] = 4 x (1 - x)", "y[n+1] = y/2")
    found = final(density(*setting(model), ((0, 1), (0, 1)), (20, 3), starts=2000, until=300, transient=20))
    edges = 2 / np.pi * np.arcsin(np.sqrt(np.linspace(0, 1, 21)))
    assert found.counts[0] / (2000 * 281) == approx(np.diff(edges), rel=0.03)
    assert not found.counts[1:].any()


def test_an_orbit_counts_only_while_it_lasts():
    model = system("x[n+1] = x - 1", "y[n+1] = y", extra='[extinction]\nwhen = "x < 0"')
    found = final(density(*setting(model), ((-3, 3), (0, 1)), (6, 1), starts=50, source=((2, 3), (0, 1))))
    assert (found.counts.tolist(), found.survivors) == ([[0, 0, 0, 50, 50, 50]], 0)


def test_a_flow_spends_equal_times_in_the_quadrants_of_its_circle():
    model = system("x' = -y", "z' = -z", "y' = x")
    found = final(
        density(
            *setting(model), ((-2, 2),) * 3, 2, starts=20, until=2 * np.pi, axes=(0, 2), source=((-1, 1),) * 3
        )
    )
    assert found.survivors == 20
    assert found.counts == approx(np.full((2, 2), 20 * FLOW_SAMPLES / 4), abs=20)
