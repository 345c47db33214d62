import contextlib
import random
import shlex
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from systems import system

from explorer.cli import options
from explorer.formats.tables.choices import Choices
from explorer.formats.tables.data_table import load_tables, read_table, text_table
from explorer.models.errors import InputError
from explorer.models.resources import RESOURCES

YEAST = system("N' = r N (1 - N/K)", "r = 1", "K = 9", extra='[variables]\nN = { label = "Cells" }')
PAIR = system("x' = y", "y' = x")
CLEAN = [["N", 0, 2], ["N", 2, 14], ["N", 4, 56]]


def reading(text, model=YEAST, **choices):
    return read_table(text_table(text), model, Choices(**choices))


def rows(text, model=YEAST, **choices):
    return reading(text, model, **choices).certain().to_lists()


def table(head, row):
    """The clean table in another form. A row's fields are its index, its time and its count."""
    return "\n".join(
        [head, *(row.format(i=i, r=i + 1, t=t, d=t + 1, n=n) for i, (_, t, n) in enumerate(CLEAN))]
    )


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
        "t,N/ml\n0,9.5\nwater changed\n2,1250",
        "t,0,2\nN,9.5,1250",
        "Flask,2,25\nt,N\n0,9.5\n2,1250",
        "t,N\nhours,per ml\n0,9.5\n2,1250",
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(text):
    assert rows(text) == [["N", 0, 9.5], ["N", 2, 1250]]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        (",t,N", "{i},{t},{n}"),
        ('"","t","N"', '"{r}",{t},{n}'),
        ('"t","N"', '"{r}",{t},{n}'),
        ("t\tN", "{r}\t{t}\t{n}"),
        ("   t  N", "{i}  {t}  {n}"),
        ("t N", "row{r} {t} {n}"),
        ("Unnamed: 0,X,t,N", "{i},{r},{t},{n}"),
        ("id;N;day", "10{i};{n};{t}"),
        ("N,t", "{n},{t}"),
        ("species,t,N", "P. aurelia,{t},{n}"),
        ("species t N", "aurelia {t} {n}"),
        ("sample,t,N", "S-{r}x,{t},{n}"),
        ("time,N", "Day {t},{n}"),
        ("when,N", "{t} h,{n}"),
        ("t,count", "{t},{n}"),
        ("t,N_mean", "{t},{n}"),
        ("t,variable,value", "{t},N,{n}"),
        ("t,rep,N", "{t},1,{n}"),
        ("t,N,phase", "{t},{n},lag {r}"),
        ("date,N", "2024-03-0{d},{n}"),
        ("date,N", "2024030{d},{n}"),
        ("N;Datum", "{n};{d}.3.2024"),
        ("date,N", '"March {d}, 2024",{n}'),
        ("date,N", "0{d}-Mar-24,{n}"),
        ("date,N", "2{d}/03/2024,{n}"),
        ("date,N", "3/2{d}/2024 9:30 AM,{n}"),
        ("date N", "2024-03-0{d}T08:00:00Z {n}"),
        ("date,time,N", "2024-03-0{d},08:00,{n}"),
        ("date,day,N", "2023-0{d}-01,{t},{n}"),
        ("t,date,N", "{t},2023-0{d}-01,{n}"),
        ("Year,Month,Day,N", "2024,3,{d},{n}"),
        ("Day,Month,Year,N", "{d},Mar,2024,{n}"),
        ("min,N", "{t},{n}"),
        ("Sample,dpi,N", "10{i}x,{t},{n}"),
        ("t,[N] (mM)", "{t},{n}"),
        ("time,N", "Day-{t},{n}"),
        ("t,clock,N", "{t},0{d}:30,{n}"),
        ("# A tibble: 3 × 2\n  t  N\n  <dbl> <dbl>", "{r} {t} {n}"),
        (",N\n,mean\nt,", "{t},{n}"),
    ],
)
def test_the_time_and_the_counts_are_found_among_other_columns(head, row):
    assert rows(table(head, row)) == CLEAN


@pytest.mark.parametrize("gap", ["", "NA"])
def test_a_first_date_with_no_value_is_no_header_and_still_begins_the_count(gap):
    text = f"date,species,N\n2024-03-01,a,{gap}\n2024-03-03,a,１４"
    assert rows(text) == [["N", 2, 14]]
    with pytest.raises(InputError, match="line 2: 'about 2'"):
        rows(text.replace(f"01,a,{gap}", "01,a,about 2"))


def test_each_column_that_is_left_out_is_named():
    notes = reading(table(",species,t,N,rain", "{i},aurelia,{t},{n},3"), columns={"rain": ""}).notes
    assert notes == ["Left out: column 1, the column 'species', the column 'rain'."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_keeps_its_title_in_any_encoding(tmp_path, encoding):
    path = tmp_path / "counts.csv"
    path.write_bytes("Hefe, Kölbchen 2;\r\n\r\nt;N\r\n0;1,5\r\n".encode(encoding))
    assert read_table(load_tables(path), YEAST).certain().title == "Hefe, Kölbchen 2"


@pytest.mark.parametrize(
    "text",
    [
        "t,N\n1,50-150",
        "t;N\n1;50,0 – 150",
        "t N\n1 50 to 150",
        "t\tN\n1\t100 ± 50",
        "t\tN (mean ± sd)\n1\t100 ± 50",
        "t,N low,N high\n1,50,150",
        "t,max_N,min_N\n1,150,50",
        "t,Cells (low),Cells (high)\n1,50,150",
        "t,N,N (min),N (max)\n1,100,50,150",
        "t,N,lower,upper\n1,100,50,150",
        "t,low,high\n1,50,150",
        "t,N,N (sd)\n1,100,50",
        "t,N (sd),N (mean)\n1,50,100",
        "t,N_mean,N_se\n1,100,50",
        "t,mean,sd\n1,100,50",
        "t,N,Std. Dev.\n1,100,50",
        "t,Cells,sd(N)\n1,100,±50",
        "t,N,N\n(h),(mean),(SEM)\n1,100,50",
        "t,N,\n,mean,sd\n1,100,50",
        ",N,N\n,mean,std\nt,,\n1,100,50",
        "t,N,95% CI\n1,100,50-150",
        "t,N,sd,se\n1,100,50,25",
    ],
)
def test_a_range_is_read_from_a_cell_from_two_columns_or_from_a_spread(text):
    assert rows(text) == [["N", 1, 100, 50, 150]]


def test_each_spread_goes_with_its_own_variable():
    expected = [["x", 0, 5, 4, 6], ["y", 0, 7, 5, 9]]
    assert rows("t,x,sd,y,sd\n0,5,1,7,2", PAIR) == rows("t,x,y,y err,x err\n0,5,7,2,1", PAIR) == expected


def test_a_variable_may_be_called_like_a_spread_or_a_time():
    model = system("se' = h", "h' = x_max", "x_max' = 1")
    assert rows("h,se,x_max,t\n1,2,3,4", model) == [["h", 4, 1], ["se", 4, 2], ["x_max", 4, 3]]


def test_a_minus_sign_is_not_a_range():
    assert rows("t,N\n-1,−5\n0,1e-5\n1,-7--3") == [["N", -1, -5], ["N", 0, 1e-5], ["N", 1, -5, -7, -3]]


def test_each_variable_keeps_its_own_gaps_and_replicates():
    assert rows("t,y,x,y\n0,1,,\n1,,4,5", PAIR) == [["y", 0, 1], ["y", 1, 5], ["x", 1, 4]]
    for text in ("t,N (flask 1),N (flask 2)\n0,1,2", "t,rep,N\n0,a,1\n0,b,2", "t,N\n0,1\n0,2"):
        assert rows(text) == [["N", 0, 1], ["N", 0, 2]] and "replicates" in reading(text).notes[-1]


def test_a_table_in_long_form_gives_each_variable_its_rows():
    expected = [["x", 0, 1], ["y", 0, 2], ["x", 1, 3]]
    assert rows("t,species,count\n0,x,1\n0,y,2\n1,x,3", PAIR) == expected
    assert (
        rows("t,species,count\n0,hare,1\n0,lynx,2\n1,hare,3", PAIR, groups={"hare": "x", "Lynx": "y"})
        == expected
    )


DOUBTFUL = [
    (table("t,N,N/K", "{t},{n},0.5"), "'N/K'", "--columns N/K="),
    (table("t,N (log10),N", "{t},1,{n}"), "'N (log10)'", "--columns 'N (log10)='"),
    (table("t,N,N (predicted)", "{t},{n},7"), "'N (predicted)'", "--columns 'N (predicted)='"),
    (table("t,N,N (% of max)", "{t},{n},90"), "'N (% of max)'", "--columns 'N (% of max)='"),
    (table("t,N,N (relative to max)", "{t},{n},1"), "to max)'", "--columns 'N (relative to max)='"),
    (table("t,N,N sd (%)", "{t},{n},5"), "same unit", "--columns 'N sd (%)='"),
    (table("t,N,N (relative error)", "{t},{n},0.1"), "same unit", "--columns 'N (relative error)='"),
    (table("t,N,N (sd as % of mean)", "{t},{n},5"), "mean)'", "--columns 'N (sd as % of mean)='"),
    (table("t,N,n", "{t},{n},3"), "'n'", "--columns n="),
    (table("t,n,mean", "{t},3,{n}"), "'n'", "--columns n="),
    (table('t,N,"rain, mm"', "{t},{n},3"), "'rain, mm'", "--columns 'column 3='"),
    (table(",aurelia,caudatum\nt,N,N", "{t},{n},3"), "'N (caudatum)'", "--columns 'N (caudatum)='"),
    (table("t,hares", "{t},{n}"), "'hares'", "--columns hares=N"),
    (table("t,species,N", "{t},a,{n}\n{t},b,9"), "'species'", "--groups a"),
    (table("t,flask,N", "{t},1,{n}\n{t},2,9"), "'flask'", "--groups 1"),
    (table("t,kind,N", "{t},a,{n}\n{d},b,9"), "'kind'", "--groups a"),
    (table("t,N", "{t},{n},a\n{t},9,b"), "column 3", "--groups a"),
    ("who,t,N\na,0,2\n,2,14\n,4,56\nb,0,9\n,2,9", "'who'", "--groups a"),
    ("t,N\naurelia\n0,2\n2,14\n4,56\ncaudatum\n0,9\n2,9", "'caudatum'", "--groups aurelia"),
    (table("Year,N", "190{t},{n}"), "'Year'", "--epoch 1900"),
    (table("t,N", "190{t},{n}"), "'t'", "--epoch 1900"),
    (table("date,N", "4535{t},{n}"), "'date'", "--epoch 45350"),
    (table("t,N", "170000000{t},{n}"), "'t'", "--epoch 1700000000"),
    ("day,N\n30.01,2\n01.02,14\n03.02,56", "'day'", "--times dmy"),
    ("t,N\n240130,2\n240201,14\n240203,56", "'t'", "--times ymd"),
    (table("date,N", "0{d}/03/2024,{n}"), "'date'", "--times dmy"),
    (table("date,N", "3/{d}/24,{n}"), "'date'", "--times mdy"),
    (table("day,hour,N", "{t},1{i},{n}"), "'hour'", "--columns day=time,hour="),
    (table("t,N,mean", "{t},3,{n}"), "'N'", "--columns N="),
    (table("t,N,N (eff)", "{t},{n},3"), "'N (eff)'", "--columns 'N (eff)='"),
    (table("t,N (log10CFU/ml)", "{t},{n}"), "log10CFU", "--columns 'N (log10CFU/ml)=N'"),
    (table("t (log),N", "{t},{n}"), "'t (log)'", "--columns 't (log)=time'"),
    (table("tube,t,N", "a,{t},{n}\nmean,{t},9"), "'mean'", "--groups a"),
    ("Season,N\n2000-01,2\n2002-03,14\n2004-05,56", "'Season'", "--epoch 2000"),
    ("Winter,N\n1997/98,2\n1999/00,14\n2001/02,56", "'Winter'", "--epoch 1997"),
    ("Flask,Day 0,Day 2,Day 4\nleft,2,14,56", "'left'", "--columns left=N"),
    ("t;N\n0;2,000\n2;14,000\n4;56,000", "line 2", "--decimal comma"),
]


@pytest.mark.parametrize(("text", "cause", "option"), DOUBTFUL)
def test_a_doubt_names_its_column_and_the_option_that_settles_it(text, cause, option):
    with pytest.raises(InputError) as caught:
        rows(text)
    assert cause in str(caught.value) and option in str(caught.value)
    given = options.keywords(options.parse_command("fit", ["m", "f", "--free", "r", *shlex.split(option)]))
    assert rows(text, **{key: value for key, value in given.items() if key != "free"}) == CLEAN


def test_a_spread_in_percent_counts_if_its_values_are_too_or_if_that_is_said():
    plain = rows(table("t,N,sd", "{t},{n},1"))
    assert plain != CLEAN
    assert rows(table("t,N (%),N sd (%)", "{t},{n},1")) == plain
    assert rows(table("t,N,sd (%)", "{t},{n},1"), columns={"sd (%)": "sd(N)"}) == plain


def test_row_numbers_are_no_times_unless_that_is_said():
    text = '"","N"\n"1",2\n"2",14'
    with pytest.raises(InputError, match="column 1 looks like row numbers"):
        rows(text)
    assert rows(text, columns={"column 1": "time"}) == [["N", 1, 2], ["N", 2, 14]]


@pytest.mark.parametrize(
    "text", ["t,N\n100,1\n120,2", "t (s),N\n1900,1\n1920,2", "Year,N\n1,1\n2,2", "t,N\n0.05,1\n1.10,2"]
)
def test_ordinary_times_raise_no_doubt(text):
    assert [row[1] for row in rows(text)] == [float(line.split(",")[0]) for line in text.split("\n")[1:]]


def test_years_are_plain_times_to_a_model_that_starts_among_them():
    assert rows("Year,x\n1900,1\n1920,2", system("x' = x", extra="time.start = 1900")) == [
        ["x", 0, 1],
        ["x", 20, 2],
    ]


@pytest.mark.parametrize(
    ("dates", "days"),
    [
        ("2024-02-28 2024-03-01 2025-03-01", [0, 2, 367]),
        ("31.12.99 01.01.00", [0, 1]),
        ("30-Dec 2-Jan", [0, 3]),
        ("2024-01 2024-02", [0, 31]),
        ("2024-03-31T01:00+01:00 2024-03-31T08:00+02:00", [0, 0.25]),
        ("2024-03-05 2024-03-01", [4, 0]),
        ("31.12.68 01.01.69", [0, 1]),
        ("31.12.1950 01.01.51", [0, 1]),
        ("2020-W52 2020-W53 2021-W01", [0, 7, 14]),
    ],
)
def test_dates_are_days_since_the_first(dates, days):
    text = "date,N\n" + "".join(f"{day},1\n" for day in dates.split())
    assert [row[1] for row in rows(text)] == approx(days)


@pytest.mark.parametrize(
    ("text", "columns", "times"),
    [
        ("week,N\n2020-09,1\n2020-10,1\n2020-14,1", "", [0, 7, 35]),
        ("yearweek,N\n2020-W09,1\n2020-W10,1", "", [0, 7]),
        ("epiweek,N\n201952,1\n202001,1", "", [0, 7]),
        ("month,N\n202012,1\n202101,1", "", [0, 31]),
        ("Year,Week,N\n2019,52,1\n2020,1,1", "", [0, 7]),
        ("Year,Month,N\n2019,12,1\n2020,1,1\n,2,1", "", [0, 31, 62]),
        ("visit,N\nD-7,1\nD0,1\nD7,1", "", [-7, 0, 7]),
        ("visit,N\nDay-2,1\nDay-1,1\nDay 0,1", "", [-2, -1, 0]),
        ("date,time,half,N\n2024-03-01,8:00,AM,1\n2024-03-01,8:00,PM,1", "", [0, 0.5]),
        ("Day,Clock,N\n0,06:00,1\n0,18:00,1\n1,06:00,1", "Day Clock", [0.25, 0.75, 1.25]),
        ("Day;Hour;N\n0;6;1,5\n1;12;1", "Day Hour", [0.25, 1.5]),
        ("min,sec,N\n0,30,1\n1,15,1", "min sec", [0.5, 1.25]),
        ("date,time,N\n2024-03-01,0800,1\n2024-03-01,2000,1", "date time", [0, 0.5]),
        ("Year,Month,Day,Hour,N\n2024,2,29,6,1\n2024,3,1,18,1", "Year Month Day Hour", [0, 1.5]),
    ],
)
def test_times_in_parts_are_put_together(text, columns, times):
    chosen = dict.fromkeys(columns.split(), "time")
    if chosen:
        assert ",".join(f"{name}=time" for name in chosen) in reading(text).doubts[0].advice
    assert [row[1] for row in rows(text, columns=chosen)] == approx(times)


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("week", "51 52 1 2"),
        ("year", "98 99 00 01"),
        ("h", "18 22 2 6"),
        ("month", "1 6 12 1"),
        ("t", "0800 0830"),
    ],
)
def test_times_that_begin_again_or_come_from_a_clock_are_asked_about(name, times):
    text = f"{name},N\n" + "".join(f"{time},1\n" for time in times.split())
    with pytest.raises(InputError, match="--times numbers"):
        rows(text)
    assert [row[1] for row in rows(text, times="numbers", epoch=0)] == list(map(float, times.split()))


@pytest.mark.parametrize("times", ["0 6 12 18 0 6", "1 2 3 0", "10 8 6 4", "2 4 10 0 2"])
def test_replicates_and_rows_out_of_order_do_not_begin_again(times):
    assert not reading("t,N\n" + "".join(f"{time},1\n" for time in times.split())).doubts


def test_tables_side_by_side_keep_their_own_times():
    expected = [["x", 0, 1], ["x", 1, 2], ["y", 5, 3], ["y", 6, 4], ["y", 7, 5]]
    for head in ("t,x,,t,y", "t,x,,t.1,y", "Time (h),x,,time (h),y"):
        assert rows(f"{head}\n0,1,,5,3\n1,2,,6,4\n,,,7,5", PAIR) == expected


def test_a_name_that_only_looks_like_a_variable_is_asked_about():
    model = system("x' = r x", "R' = x", "r = 1")
    for head, name in (("X,t,R", "X"), ("x,t,r", "r"), ("x,t,R(0)", "R(0)")):
        doubts = reading(table(head, "{r},{t},{n}"), model).doubts
        assert len(doubts) == 1 and f"'{name}' measure" in doubts[0].question


def test_spreads_after_all_the_values_are_offered_in_order():
    advice = [doubt.advice for doubt in reading("t,x,y,sd,sd\n0,5,7,1,2", PAIR).doubts]
    assert "column 4=sd(x)" in advice[0] and "column 5=sd(y)" in advice[1]


def test_a_row_of_totals_is_named_when_it_is_left_out():
    assert reading("t,N\n0,1\n1,2\nTotal,3").notes == ["Left out: the totals or means on line 4."]


def test_a_date_in_any_form_is_read_right_or_asked_about():
    chance = random.Random(0)
    forms = "%Y-%m-%d %d/%m/%Y %m/%d/%Y %d.%m.%Y %d/%m/%y %m-%d-%y %y/%m/%d"
    forms += " %Y%m%d %d%m%Y %y%m%d %d.%m %d/%m %d-%b-%y"
    for form in forms.split() * 20:
        days = sorted({0, *chance.sample(range(1, chance.choice([9, 40, 900])), 5)})
        first = date(2001, 1, 1) + timedelta(chance.randrange(9000))
        days = days if "y" in form.lower() else [day for day in days if day < 100] + [101]
        found = reading("date;N\n" + "".join(f"{first + timedelta(day):{form}};1\n" for day in days))
        assert found.doubts or found.error or [row.t for row in found.observations.rows] == days


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [("t;N\n0;1,234", 1234, 1.234), ('t,N\n0,"1,234"', 1234, 1.234), ("0\t1.234", 1.234, 1234)],
)
def test_a_mark_that_could_be_either_is_asked_about(text, point, comma):
    with pytest.raises(InputError, match="line"):
        rows(text)
    assert [rows(text, decimal=mark)[0][2] for mark in ("point", "comma")] == [point, comma]


def test_between_commas_a_point_is_decimal():
    assert rows("0,1.234") == [["N", 0, 1.234]]


def test_columns_that_match_no_variable_are_asked_about():
    text, answers = "t,hares,lynx low,lynx high,rain\n0,1,2,4,9", {}
    for key, answer in (("hares", "x"), ("lynx", "y"), ("rain", "")):
        with pytest.raises(InputError, match=f"--columns {key}="):
            rows(text, PAIR, columns=answers)
        answers[key] = answer
    assert rows(text, PAIR, columns=answers) == [["x", 0, 1], ["y", 0, 3, 2, 4]]


def test_any_role_can_be_given_by_name():
    columns = {"a": "sd(N)", "b": "N", "column 3": "time", "d": "group"}
    assert rows("a,b,c,d\n1,5,0,7\n2,6,0,8", columns=columns, groups={"8": ""}) == [["N", 0, 6, 4, 8]]


def test_letter_case_decides_only_where_it_must():
    model = system("ab' = 1", "AB' = 1", "z' = 1")
    assert rows("t,AB\n0,1", model) == [["AB", 0, 1]]
    with pytest.raises(InputError, match="Which variable"):
        rows("t,Ab\n0,1", model)


def test_the_islands_estimates_keep_their_ranges_and_their_source(island):
    tables = load_tables(RESOURCES / "data" / "easter-island.csv")
    data = read_table(tables, island, Choices(epoch=island.epoch)).certain()
    assert "Cohen (1995)" in data.title and "--epoch 400" in read_table(tables, island).doubts[0].advice
    assert data.to_lists()[:3] == [["P", 0, 100, 50, 150], ["P", 1200, 7000, 6000, 8000], ["P", 1280, 10000]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "No table"),
        ("t,N\n0,1\n1,1O", "line 3: '1O' is not a number"),
        ("t,N\nO,1\n1,2", "line 2: 'O' is not a number"),
        ("t,N\n0,1\n,2", "line 3: the column 't' must hold one time"),
        ("t,N\n0,1\n1,7,000", "line 3: there are 3 cells"),
        ("t,N\n1,2,5\n2,14,3", "line 2: there are 3 cells"),
        ("t N N\n0 1 2\n1 3", "line 3: there are 2 cells"),
        ("t;N\n0;1.5\n1;2,5", "mixes .* line 2.* line 3"),
        ("t,N\n0,9-3", "line 2: .* backward"),
        ("t,N\n0,1e999", "line 2: .* too large"),
        ("t,N,low,high\n0,9,1,2", "line 2: .* out of order"),
        ("t,N low\n0,1", "both a low and a high"),
        ("t,N,sd\n0,1,-2", "line 2: '-2' cannot be a spread"),
        ("t,N\n30 min,1\n1 h,2", "line 3: '1 h' is not in the unit"),
        ("t,unit,N\n30,min,1\n1,h,2", "line 3: '1 h' is not in the unit"),
        ("t,N\n0,1\n2.9\n3,5", "line 3: a separator is missing"),
        ("t,N\n0,1\n2;9\n3,5", "line 3: a separator is missing"),
        ("t,N\n0,1\n1,2\n2 9", "line 4: a separator is missing"),
        ("t\tN\n0\t2 mg\n1\t3 mg", "line 2, '2 mg' is not a number"),
        ("t,N\n0,2 (0.5)\n1,3 (0.4)", r"line 2, '2 \(0.5\)' is not a number"),
        ("t,N\n#DIV/0!,1\n1,2", "line 2: '#DIV/0!' is not a number"),
        ("t,N\n0,1\n#N/A,2\n3,4", "line 3: the column 't' must hold one time"),
        ("t,N\n0:30,1\n1:00,2", "hours or minutes"),
        ("date,N\n2023-02-28,1\n2023-02-30,2", "line 3: '2023-02-30' is not a date"),
        ("date,N\n27 Feb,1\n2 Mar,2", "Add the years"),
        ("t,N\n0,1\n1,2\n\nt,M\n0,5\n1,6", "line 5: a second table"),
        ("N,Cells\n0,1", "No column is taken for the time|measure N"),
        ("0" + ",1" * 300, "limit is 200"),
        pytest.param("0,1\n" * 70_000, "limit is 256 kB", id="large"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        rows(text)


PIECES = [*'\n\n\n,,;\t |"0123.-e±#()/:\0', "N", "low", "high", "sd", " to ", "1,234", "t,N\n", "\n1,2"]
PIECES += ["t", "date", "Day 1", "2024-03-01", "Mar", "12:00", "species", "Total", "\na,1,2"]
PIECES += ["Year,Month,", "Day,Hour,", "week", "2020-W53", "1999/00", "PM", "D-7", "0800", "95% CI", "1.1.68"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join) | st.text())
def test_any_text_raises_only_our_own_error(text):
    with contextlib.suppress(InputError):
        assert all(row.low <= row.value <= row.high for row in reading(text).certain().rows)
