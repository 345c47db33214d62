import pytest

from explorer import InputError
from explorer.formats.importers.pyplane import read_pyplane


@pytest.mark.parametrize("text", ["+y\n-x-y**3", "\ufeff\r\ny \r\n\r\n - x - y ** 3  # damping\r\n"])
def test_two_lines_are_the_rates_of_x_and_y(text):
    assert read_pyplane(text, "sample").equations == "x' = y\ny' = -x - y^3\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y", "This has 1"),
        ("y\nx\nx", "This has 3"),
        ("y\n\na*x", "line 3: There is no name 'a'"),
        ("xy\nx", "line 1: There is no name 'xy'"),
        ("y\nprint(x)", "line 2: There is no function 'print'"),
        ("y\nx.real", "line 2: '.' is out of place"),
        ("y\n9**9**9**9", "line 2: .*too large"),
        ("y\n" + "x**" * 1000 + "x", "line 2: .*nested too deeply"),
    ],
    ids=range(8),
)
def test_a_refusal_names_its_cause_and_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read_pyplane(text, "sample")
