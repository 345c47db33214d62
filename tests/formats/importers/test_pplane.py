import math

import pytest
from pytest import approx

from explorer import InputError
from explorer.formats.importers.pplane.reader import read_gallery, read_pplane
from explorer.formats.scenes.files import open_work
from explorer.models.language.evaluate import evaluate

OLD = """\
foxes_and_hares
H
F
  H*(r - F) - h*H.^2
 F .* (H - 1)
r

h

1/2

0.1

arrows
20
1
pi
-1
2
"""

NEW = r"""%% PPLANE file %%

H.name = 'Ann''s pendulum';
H.xvar = '\theta';
H.yvar = '\omega';
H.xder = '\omega';
H.yder = '-sin(\theta) - D*\omega + pull';
H.pname = {'D','','pull','unused','',''};
H.pval = {'0.25','','D*\theta^2','','',''};
H.fieldtype = 'arrows';
H.npts = 20;
H.wind = [-10  10  -4   4];
"""


def rates(model, *state):
    named = model.own.named(model.values()) | dict(zip(model.own.names, state, strict=True))
    return [evaluate(rate, named) for rate in model.own.field]


def test_the_old_layout_counts_its_empty_slots():
    model = read_pplane(OLD, "sample")
    assert (model.name, model.own.names, model.warnings) == ("foxes and hares", ("H", "F"), ())
    assert model.own.named(model.values()) == {"r": 0.5, "h": 0.1}
    assert model.own.home(model.values()) == ((1, math.pi), (-1, 2))
    assert rates(model, 2, 3) == approx([-5.4, 3])


def test_the_new_layout_has_tex_names_and_values_that_are_formulas():
    model = read_pplane(NEW, "sample")
    assert (model.name, model.own.names) == ("Ann's pendulum", ("theta", "omega"))
    assert model.own.named(model.values()) == {"D": 0.25}
    assert model.own.home(model.values()) == ((-10, 10), (-4, 4))
    assert rates(model, 2, 3) == approx([3, -math.sin(2) - 0.75 + 1])


@pytest.mark.parametrize("text", [OLD, NEW], ids=["old", "new"])
@pytest.mark.parametrize(
    "change",
    [
        str.rstrip,
        lambda text: f"\n\n{text}\n\n",
        lambda text: "\ufeff" + text.replace("\n", " \r\n"),
        lambda text: text.replace("\n", "\r"),
    ],
)
def test_line_ends_and_outer_blank_lines_do_not_matter(text, change):
    assert read_pplane(change(text), "sample").source == read_pplane(text, "sample").source


@pytest.mark.parametrize(
    "text",
    [
        OLD + OLD.replace("foxes_and_hares", "second"),
        NEW + NEW.partition("\n")[2].replace("Ann''s pendulum", "second"),
    ],
    ids=["old", "new"],
)
def test_a_gallery_opens_at_its_first_system_and_names_the_others(text):
    first, second = read_gallery(text, "sample")
    assert (first.id, second.id, second.name) == ("sample", "sample-2", "second")
    model = read_pplane(text, "sample")
    assert model.source == first.source
    assert "It also holds 'second'" in model.warnings[0]


def test_a_variable_called_t_is_not_the_time():
    model = read_pplane(OLD.replace("F", "t"), "sample")
    assert model.own.is_autonomous and rates(model, 2, 3) == approx([-5.4, 3])
    assert model.warnings == ("line 3: 't' cannot be a name here, so it is called t_.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "0 systems"),
        (OLD * 101, "1 to 100"),
        (OLD.replace("r\n\n", "r\n"), "line 1: This does not begin a PPLANE system"),
        (OLD + "more\n", "line 20: "),
        (OLD.replace("(H - 1)", "HF"), "line 5: There is no name 'HF'"),
        (OLD.replace("(H - 1)", "t"), "line 5: There is no name 't'"),
        (OLD.replace("(H - 1)", "2H"), "line 5: .*needs its"),
        (OLD.replace("\nh\n", "\nr\n"), "line 8: .*twice"),
        (OLD.replace("1/2", "r"), "defined by itself"),
        (OLD.replace("pi", "-1"), "line 16: .*empty"),
        (NEW.replace("'0.25'", "''"), "line 7: There is no name 'D'"),
        (NEW.replace("H.npts = 20;", "delete('notes.txt');"), "line 11: .*not an entry"),
        (NEW.replace(r"H.xder = '\omega'", "H.xder = pwd"), "line 6: .*single quotes"),
        (NEW.replace("  -4   4", ""), "line 12: .*four numbers"),
        (NEW.replace("H.wind", "% H.wind"), "line 3: .*lacks H.wind"),
    ],
    ids=range(15),
)
def test_a_refusal_names_its_cause_and_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read_pplane(text, "sample")


def test_the_window_gets_a_gallery_as_a_lesson_of_its_systems(tmp_path):
    (tmp_path / "shelf.ppg").write_text(OLD + OLD)
    assert [len(step.seeds) for step in open_work(tmp_path / "shelf.ppg").steps] == [1, 1]
