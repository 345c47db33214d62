import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from systems import system

from explorer.formats.tables.data_table import LEAVE_OUT, Ambiguous, load_table, observations, read_table
from explorer.models.errors import InputError
from explorer.models.resources import RESOURCES

YEAST = system("N' = N", extra='[variables]\nN = { label = "Cells" }')
PAIR = system("x' = y", "y' = x")


def rows(text, model=YEAST, **options):
    return observations(read_table(text), model, **options).to_lists()


@pytest.mark.parametrize(
    "text",
    [
        "t,N\n0,9.5\n2,1250\n",
        "0,9.5\r2,1250",
        '\ufeff"Time (h)","cells (per ml)"\r\n"0","9.5"\r\n"2","1,250"\r\n',
        '"Time\n(h)",n\n0,"9,5"\n2,1250',
        "sep=;\nZeit;N [1/ml]\n0;9,5\n2,0;1.250\n;\n",
        "Yeast, flask 2\n\n\ttime\tN\n\t(h)\t(per ml)\n\t0\t9,5\n\n\t1\t\n\t2\t1\u202f250",
        "# t N\n  0   9.5\n# a pause\n  2   1.25e3",
        "Time of day  Cells in flask\n0 9,5\n2 1250",
        "t (h) N (per ml)\n0 9.5\n1 NA\n2 1'250",
        "| t | N |\n|---|---|\n| 0 | 9.5 |\n| 2 | 1250 |",
        "t,N,Remark\n0,9.5,cloudy\n1,n/a,\n2,~1250,\nTotal,1259.5\nSource: notebook 3",
        ",N\n0,9.5\n2,1250",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(text):
    assert rows(text) == [["N", 0, 9.5], ["N", 2, 1250]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_title_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "counts.csv"
    path.write_bytes("Hefe, Kölbchen 2;\r\n\r\nt;N\r\n0;1,5\r\n".encode(encoding))
    assert load_table(path).title == "Hefe, Kölbchen 2"


@pytest.mark.parametrize(
    "text",
    [
        "t,N\n1,50-150",
        "t;N\n1;50,0 – 150",
        "t N\n1 50 to 150",
        "t\tN\n1\t100 ± 50",
        "t,N low,N high\n1,50,150",
        "t,max_N,min_N\n1,150,50",
        "t,Cells (low),Cells (high)\n1,50,150",
        "t,N,lower,upper\n1,100,50,150",
        "t,low,high\n1,50,150",
    ],
)
def test_a_range_is_read_from_a_cell_or_from_two_columns(text):
    assert rows(text) == [["N", 1, 100, 50, 150]]


def test_a_minus_sign_is_not_a_range():
    assert rows("t,N\n-1,−5\n0,1e-5\n1,-7--3") == [["N", -1, -5], ["N", 0, 1e-5], ["N", 1, -5, -7, -3]]


def test_each_variable_keeps_its_own_gaps_and_replicates():
    expected = [["y", 0, 1], ["x", 1, 4], ["y", 1, 5]]
    assert rows("t,Y,x,y\n0,1,,\n1,,4,5", PAIR) == expected


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("t;N\n0;1,234", 1234, 1.234), ('t,N\n0,"1,234"', 1234, 1.234), ("0\t1.234", 1.234, 1234)],
)
def test_a_mark_that_could_be_either_is_asked_about(text, point, comma):
    with pytest.raises(Ambiguous, match="line") as caught:
        read_table(text)
    readings = [read_table(text, {caught.value.key: choice}) for choice in caught.value.choices]
    assert [table.columns[0].cells[0].value for table in readings] == [point, comma]


def test_between_commas_a_point_is_decimal():
    assert rows("0,1.234") == [["N", 0, 1.234]]


def test_columns_that_match_no_variable_are_asked_about_in_turn():
    table, answers = read_table("t,hares,lynx low,lynx high,rain\n0,1,2,4,9"), {}
    for key, answer in (("hares", "x"), ("lynx", "y"), ("rain", LEAVE_OUT)):
        with pytest.raises(Ambiguous, match=key) as caught:
            observations(table, PAIR, answers)
        assert (caught.value.key, caught.value.choices) == (key, ("x", "y", LEAVE_OUT))
        answers[key] = answer
    assert observations(table, PAIR, answers).to_lists() == [["x", 0, 1], ["y", 0, 3, 2, 4]]


def test_letter_case_decides_only_where_it_must():
    model = system("ab' = 1", "AB' = 1", "z' = 1")
    assert rows("t,AB\n0,1", model) == [["AB", 0, 1]]
    with pytest.raises(Ambiguous) as caught:
        rows("t,Ab\n0,1", model)
    assert caught.value.choices == ("ab", "AB", LEAVE_OUT)


def test_the_islands_estimates_keep_their_ranges_and_their_source(island):
    data = observations(load_table(RESOURCES / "data" / "easter-island.csv"), island, epoch=island.epoch)
    assert "Cohen (1995)" in data.title
    assert data.to_lists()[:3] == [["P", 0, 100, 50, 150], ["P", 1200, 7000, 6000, 8000], ["P", 1280, 10000]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "No table"),
        ("date,N\n2024-01-02,5", "plain number"),
        ("t,N\n0,1\n1,1O", "line 3: '1O' is not a number"),
        ("t,N\nO,1\n1,2", "line 2: 'O' is not a number"),
        ("t,N\n0,1\n,2", "line 3: the first column"),
        ("t,N\n0,1\n1,7,000", "line 3: there are 3 cells"),
        ("t N N\n0 1 2\n1 3", "line 3: there are 2 cells"),
        ("t;N\n0;1.5\n1;2,5", "mixes .* line 2.* line 3"),
        ("t,N\n0,9-3", "line 2: .* backward"),
        ("t,N\n0,1e999", "line 2: .* too large"),
        ("t,N,low,high\n0,9,1,2", "At time 0, .* out of order"),
        ("t,N low\n0,1", "both a low and a high"),
        ("Cells,t\n0,1", "first column must be the time"),
        ("0" + ",1" * 300, "limit is 200"),
        pytest.param("0,1\n" * 70_000, "limit is 256 kB", id="large"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        rows(text)


PIECES = [*'\n\n\n,,;\t |"0123.-e±#()\0', "N", "low", "high", " to ", "1,234", "t,N\n", "\n1,2"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join) | st.text())
def test_any_text_raises_only_our_own_error(text):
    with contextlib.suppress(InputError):
        assert all(row.low <= row.value <= row.high for row in observations(read_table(text), YEAST).rows)
