import numpy as np
from pytest import approx
from systems import HENON, LOGISTIC, setting

from explorer.analysis.fates.verdict import Fate
from explorer.analysis.inputs import centres
from explorer.analysis.long_run.chaos_search import MAX_FINDS, chaos_search
from explorer.analysis.long_run.lyapunov import lyapunov
from explorer.analysis.long_run.parameter_plane import parameter_plane
from explorer.analysis.progressive import final

RATS = "invasive-species-scaled"


def test_henons_periods_double_on_their_analytic_curves():
    window = ((0, 1.1), (0.05, 0.3))
    found = final(parameter_plane(*setting(HENON), ("a", "b"), window, (110, 20), until=20000))
    a, b = np.meshgrid(centres(window[0], 110), centres(window[1], 20))
    first, second = 0.75 * (1 - b) ** 2, (1 - b) ** 2 + (1 + b) ** 2 / 4
    assert (found.fate[a < first - 0.003] == Fate.EQUILIBRIUM).all()
    assert (found.period[(a > first + 0.003) & (a < second - 0.003)] == 2).all()
    assert (found.period[(a > second + 0.003) & (a < second + 0.05)] == 4).all()
    x = (b - 1 + np.sqrt((1 - b) ** 2 + 4 * a)) / (2 * a)
    rate, settled = np.log(a * x + np.sqrt((a * x) ** 2 + b)), found.fate == Fate.EQUILIBRIUM
    assert found.exponent[settled] == approx(rate[settled], abs=1e-3)


def test_orbits_settle_only_in_the_analytic_region_of_stability():
    model, chart, values = setting("basener-ross-map", a=0.3, K=1)
    window = ((0, 4), (0, 2.5))
    found = final(parameter_plane(model, chart, values, ("c", "h"), window, 40, start=(0.3, 0.5)))
    c, h = np.meshgrid(centres(window[0], 40), centres(window[1], 40))
    stable = (1.7 * (c - 2) / 3.7 < h) & (h < np.minimum(c, (0.3 + 0.7 * c) / 1.7))
    settled = found.fate == Fate.EQUILIBRIUM
    assert stable[settled].all() and settled[stable].mean() > 0.9
    assert np.array_equal(np.isnan(found.exponent), found.fate == Fate.EXTINCT)


def test_sprotts_route_to_chaos():
    def at(harvest):
        window = ((harvest - 1e-9, harvest + 1e-9), (0.7 - 1e-9, 0.7 + 1e-9))
        found = final(parameter_plane(*setting(RATS), ("eta_P", "eta_R"), window, 1, until=40000))
        return found.fate.item(), found.period.item()

    assert [at(harvest) for harvest in (0.46, 0.466, 0.46946, 0.46950, 0.47, 0.48)] == [
        (Fate.EQUILIBRIUM, 1),
        (Fate.CYCLE, 1),
        (Fate.CYCLE, 1),
        (Fate.CYCLE, 2),
        (Fate.CHAOTIC, 0),
        (Fate.EXTINCT, 0),
    ]


def test_the_logistic_map_is_found_chaotic_only_beyond_feigenbaums_point():
    found = final(chaos_search(*setting(LOGISTIC), {"r": (3.4, 3.58)}, 600))
    assert 0 < found.chaotic == len(found.finds) and found.tried == 600
    assert min(find.values[0] for find in found.finds) > 3.569945


def test_the_best_finds_come_first_and_the_seed_decides_them():
    first, again, other = (
        final(chaos_search(*setting(LOGISTIC), {"r": (3, 4)}, 5000, seed=s)) for s in (1, 1, 2)
    )
    exponents = [find.exponent for find in first.finds]
    assert exponents == sorted(exponents, reverse=True) and len(exponents) == MAX_FINDS
    assert exponents[0] == approx(np.log(2), abs=0.03)
    assert first.finds == again.finds != other.finds


def test_what_is_found_among_the_rats_stays_chaotic_when_opened():
    model, chart, values = setting(RATS)
    best = final(chaos_search(model, chart, values, {"eta_P": (0.4695, 0.47)}, 64)).finds[0]
    assert final(lyapunov(model, chart, best.values, best.start, 50000)).exponents[0] > 0.005
