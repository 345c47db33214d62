import numpy as np

import explorer
from explorer.cli import main
from explorer.formats.reports import variation
from explorer.scene.analyses.catalogue import ANALYSES
from explorer.scene.scene import Scene

FOLD = explorer.parse_model("x' = r + x - x^3\nr = 0\nx(0) = 2")


def test_a_sweep_follows_only_when_asked_and_then_reports_both_ways():
    run = {"vary": {"r": (-1, 1, 11)}, "until": 200}
    plain, found = explorer.sweep(FOLD, **run), explorer.sweep(FOLD, **run, follow=True)
    assert plain.down is None and np.allclose(plain.points, found.down.points)
    report = variation.sweep(found)
    head, *rows = report.table
    assert report.summary[-1] == "The way down differs for r from −0.2 to 0.2."
    assert head[-1] == "direction" and [row[-1] for row in rows] == ["up"] * 11 + ["down"] * 11
    assert report.data["down"]["points"][5] > 0 > report.data["points"][5]


def test_the_menu_opens_a_diagram_that_follows_and_a_file_one_that_does_not():
    analysis, scene = ANALYSES["sweep"], Scene.of(FOLD)
    assert analysis.chosen(analysis.opened(scene))["follow"]
    assert not analysis.chosen(analysis.restored(scene, {"count": 50}))["follow"]


def test_the_command_line_follows_when_asked(capsys):
    assert not main(["sweep", "logistic-map", "--vary", "r=2:2.5:3", "--from", "x=0", "--follow"])
    assert "r = 2.5: x at 0.6," in capsys.readouterr().out
