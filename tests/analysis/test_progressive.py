"""What all the long analyses promise."""

import copy
import dataclasses
import itertools
import threading

import numpy as np
import pytest
from systems import HENON, LOGISTIC, LORENZ, setting, system

from explorer.analysis import progressive
from explorer.analysis.long_run.basins import basins
from explorer.analysis.long_run.chaos_search import chaos_search
from explorer.analysis.long_run.density import density
from explorer.analysis.long_run.lattice import Lattice
from explorer.analysis.long_run.lyapunov import lyapunov
from explorer.analysis.long_run.parameter_plane import parameter_plane
from explorer.analysis.long_run.sweep import sweep
from explorer.models.errors import InputError

SQUARE = ((-2, 2), (-2, 2))
PLANE = ("a", "b"), ((0, 1.4), (0, 0.3))
ANALYSES = {
    "lyapunov": lambda: lyapunov(*setting(HENON), until=500),
    "sweep": lambda: sweep(*setting(LORENZ), "rho", (20, 30), 70, "z", until=10, ranges=True),
    "basins": lambda: basins(*setting(HENON), SQUARE, 50, until=400),
    "parameter_plane": lambda: parameter_plane(*setting(HENON), *PLANE, 40, until=400),
    "density": lambda: density(*setting(HENON), SQUARE, 30, starts=20000, until=20),
    "chaos_search": lambda: chaos_search(*setting(HENON), {"a": (1, 1.4)}, 5000, until=400),
}


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_pictures_never_change_and_the_last_does_not_depend_on_the_machine(analysis, monkeypatch):
    monkeypatch.setattr(progressive, "cores", lambda: 1)
    alone = progressive.final(analysis())
    monkeypatch.setattr(progressive, "cores", lambda: 3)
    monkeypatch.setattr(progressive, "_SLICE", 0)
    shown = [(picture, copy.deepcopy(picture)) for picture in analysis()]
    progress = [picture.progress for picture, _ in shown]
    assert len(progress) > 3 and progress == sorted(progress) and progress[-2] < progress[-1] == 1
    for picture, as_it_was in [*shown[:: len(shown) // 3], (shown[-1][0], alone)]:
        np.testing.assert_equal(dataclasses.asdict(picture), dataclasses.asdict(as_it_was))


def test_work_that_is_dropped_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(progressive, "cores", lambda: 3)
    before = threading.active_count()
    snapshots = basins(*setting(HENON), SQUARE, 500, until=1e12)
    assert next(snapshots).progress < 0.01
    snapshots.close()
    assert threading.active_count() == before


def painted(lattice, values):
    pieces = lattice.fill_image(values)
    with pytest.raises(StopIteration) as stop:
        while True:
            next(pieces)
    return stop.value.value


def test_a_large_image_is_painted_in_bands_and_each_cell_copies_its_finest_neighbour_that_is_done():
    columns, rows = 1001, 777
    lattice = Lattice(columns, rows, 5000)
    values = lattice.blank(-1, np.int64)
    assert (painted(lattice, values) == -1).all()
    for cells in itertools.islice(lattice.blocks(), 25):
        values[cells], lattice.done[cells] = cells, True
    row, column = np.indices((rows, columns))
    expected = np.full((rows, columns), -1)
    for stride in 2 ** np.arange(10)[::-1]:
        neighbour = (row - row % stride) * columns + column - column % stride
        expected = np.where(lattice.done[neighbour], neighbour, expected)
    assert 0 < lattice.done.mean() < 0.5 and len(list(lattice.fill_image(values))) > 1
    assert np.array_equal(painted(lattice, values), expected)


def test_the_last_picture_is_repeated_while_the_next_is_painted(monkeypatch):
    monkeypatch.setattr(progressive, "_SLICE", 0)
    Picture = dataclasses.make_dataclass("Picture", ["made_at", "progress"])

    def painting(share):
        yield from (None, None)
        return Picture(share, share)

    assert list(progressive.piecewise_snapshots([0.5, 1], painting)) == [Picture(0.5, 0.5)] * 3 + [
        Picture(1, 1)
    ]


@pytest.mark.parametrize(("columns", "rows"), [(1, 1), (2500, 1), (37, 101), (64, 64)])
def test_a_lattice_visits_each_cell_once_and_is_soon_drawn_whole(columns, rows):
    lattice, values = Lattice(columns, rows, 50), np.full(columns * rows, -1)
    for cells in lattice.blocks():
        assert 0 < len(cells) <= 50 and not lattice.done[cells].any()
        values[cells], lattice.done[cells] = cells, True
        assert painted(lattice, values).min() >= 0
    assert np.array_equal(painted(lattice, values), np.arange(columns * rows).reshape(rows, columns))


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: basins(*setting(HENON), SQUARE, 5000), "4096 × 4096"),
        (lambda: basins(*setting(HENON), SQUARE, 0), "whole number"),
        (lambda: basins(*setting(HENON), SQUARE, 9, axes=(1, 1)), "different variables"),
        (lambda: basins(*setting(LOGISTIC), ((0, 1),), 9), "two variables"),
        (lambda: density(*setting(HENON), SQUARE, 9, starts=10**9), "1,000,000"),
        (lambda: density(*setting(HENON), SQUARE, 9, seed=-1), "seed"),
        (lambda: parameter_plane(*setting(HENON), *PLANE, (10**5, 10**5)), "16,777,216"),
        (lambda: parameter_plane(*setting(HENON), ("a", "a"), PLANE[1], 9), "different parameters"),
        (lambda: sweep(*setting(HENON), "a", (0, 1), 2500, "x", until=1e6), "25,000,000"),
        (lambda: sweep(*setting(HENON), "a", (0, 1), 10**9, "x"), "100,000"),
        (lambda: sweep(*setting(HENON), "A", (0, 1), 9, "x"), "Did you mean 'a'"),
        (lambda: sweep(*setting(HENON), "a", (0, 1), 9, "x", "min"), "iterates"),
        (lambda: sweep(*setting("basener-ross"), "h", (-1, 1), 9, "P"), "greater than 0"),
        (lambda: lyapunov(*setting(HENON), until=10, transient=10), "less than the end"),
        (lambda: lyapunov(*setting(HENON), until=0.5), "at least 1"),
        (lambda: lyapunov(*setting(system("x' = x"))), "no start for x"),
        (lambda: chaos_search(*setting("basener-ross")), "three variables"),
        (lambda: chaos_search(*setting(HENON), trials=10**9), "10,000,000"),
    ],
)
def test_a_bad_request_is_refused_at_the_call(request_, cause):
    with pytest.raises(InputError, match=cause):
        request_()
