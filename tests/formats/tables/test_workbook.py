import zipfile
from datetime import date, datetime

import openpyxl
import pytest
import xlwt
from systems import system

from explorer.formats.tables.choices import Choices
from explorer.formats.tables.data_table import load_tables, read_table
from explorer.models.errors import InputError

GROWTH = system("N' = N")
COUNTS = [["Flask 2"], [], ["date", "N"], [date(2024, 2, 28), 1.234], [datetime(2024, 3, 1, 12), 1250]]
EXPECTED = [["N", 0, 1.234], ["N", 2.5, 1250]]


def rows(path, **choices):
    return read_table(load_tables(path), GROWTH, Choices(**choices)).certain().to_lists()


def xlsx(path, hidden=(), **sheets):
    book = openpyxl.Workbook()
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in cells:
            sheet.append([None, *row])
    book.save(path)
    return path


def xls(path, counts):
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("counts"), xlwt.easyxf(num_format_str="DD/MM/YY")
    for i, row in enumerate(counts):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell, *[dated] * isinstance(cell, date))
    book.save(path)
    return path


def ods(path, counts):
    def cell(x):
        if isinstance(x, str):
            return f'<table:table-cell office:value-type="string"><text:p>{x}</text:p></table:table-cell>'
        value = (
            f'"date" office:date-value="{x.isoformat()}"'
            if isinstance(x, date)
            else f'"float" office:value="{x}"'
        )
        return f"<table:table-cell office:value-type={value}/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in counts)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="counts">{body}'
            "</table:table></office:document-content>",
        )
    return path


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_workbook_gives_its_dates_and_its_numbers_whatever_it_is_called(tmp_path, write):
    assert rows(write(tmp_path / "counts.dat", counts=COUNTS)) == EXPECTED


def test_text_that_is_called_a_workbook_is_read_as_text(tmp_path):
    (tmp_path / "export.xls").write_text("t\tN\n0\t1,5")
    assert rows(tmp_path / "export.xls") == [["N", 0, 1.5]]


def test_the_sheet_is_asked_about_only_if_several_on_show_have_a_table(tmp_path):
    other = [["t", "N"], [0, 7]]
    path = xlsx(tmp_path / "a.xlsx", hidden=["old"], notes=[["Counted in 2024"]], old=other, new=COUNTS)
    assert rows(path) == EXPECTED and rows(path, sheet="OLD") == [["N", 0, 7]]
    with pytest.raises(InputError, match=r"'old', 'new'.* --sheet old"):
        rows(xlsx(path, old=other, new=COUNTS))


def test_a_stray_cell_far_away_is_refused_and_ends_no_process(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(InputError, match="too large"):
        rows(tmp_path / "far.xlsx")


@pytest.mark.parametrize("write", [xlsx, xls])
def test_a_cut_workbook_is_called_damaged(tmp_path, write):
    path = write(tmp_path / "cut", counts=COUNTS)
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(InputError, match="damaged"):
        rows(path)


def test_numbers_saved_as_text_have_a_decimal_mark_of_their_own(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", counts=[["t", "N"], [0.5, 1.234], [1, "1,5"]])
    assert rows(path) == [["N", 0.5, 1.234], ["N", 1, 1.5]]
    xlsx(path, counts=[["t", "N"], [0.5, 900], [1, "1.200"]])
    with pytest.raises(InputError, match="--decimal"):
        rows(path)
    assert rows(path, decimal="comma") == [["N", 0.5, 900], ["N", 1, 1200]]


def test_a_merged_time_holds_for_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in ([], [None, "t", "N"], [None, 3, 1], [None, None, 2], [None, 4, 5]):
        book.active.append(row)
    book.active.merge_cells("B3:B4")
    book.save(tmp_path / "a.xlsx")
    assert rows(tmp_path / "a.xlsx") == [["N", 3, 1], ["N", 3, 2], ["N", 4, 5]]


@pytest.mark.parametrize(("cell", "notes"), [("=C2*2", 1), (2, 0)])
def test_a_formula_with_no_saved_value_is_told_of(tmp_path, cell, notes):
    path = xlsx(tmp_path / "a.xlsx", counts=[["t", "N"], [0, 1], [1, cell]])
    found = read_table(load_tables(path), GROWTH).notes
    assert len(found) == notes and all("formulas" in note for note in found)
