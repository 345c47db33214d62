import numpy as np
import pytest
from pytest import approx
from systems import setting, system

from explorer.analysis import inputs
from explorer.analysis.fates.convergence import converged
from explorer.analysis.fates.planar_convergence import converged_in_plane

HOMES = "[variables]\nx = { home = [0, 30] }\ny = { home = [0, 0.2] }"


@pytest.mark.parametrize("change", ["'", "[n+1]"], ids=["flow", "map"])
def test_the_closed_form_for_a_plane_agrees_with_lapack(change):
    equations = f"x{change} = a x + b y + x y + 1e-3", f"y{change} = c x + d y"
    model = system(*equations, *(f"{name} = 0" for name in "abcd"), extra=HOMES)
    random = np.random.default_rng(0)
    starts = random.normal(size=(2, 5000)) * 10 ** random.uniform(-5, 0, 5000)
    starts[:, :3] = [[np.nan, np.inf, 0], [0, 0, 1e200]]
    ensemble = inputs.ensemble(*setting(model), starts, random.normal(size=(4, 5000)))
    closed, general = converged_in_plane(ensemble, 0.01), converged(ensemble, 0.01)
    assert 200 < len(general.orbits) < 2000
    for ours, theirs in zip(closed, general, strict=True):
        assert ours == approx(theirs, rel=1e-9, abs=1e-14)
