import json

import numpy as np

from explorer.formats.reports.json_text import json_pieces
from explorer.formats.tables.csv_writer import write_table


def test_text_in_a_table_is_never_a_spreadsheet_formula(tmp_path):
    write_table(tmp_path / "t.csv", [["=1+1", "é", -2.0, float("nan")]])
    assert (tmp_path / "t.csv").read_text(encoding="utf-8-sig") == "'=1+1,é,-2.0,\n"


def test_json_has_pairs_for_complex_numbers_and_null_for_what_is_not_finite():
    value = {"é": (np.array([[1, np.nan], [np.inf, 2]]), np.array([1j]), np.empty((0, 2)), -np.inf, True, {})}
    expected = {"é": [[[1, None], [None, 2]], [[0, 1]], [], None, True, {}]}
    assert json.loads("".join(json_pieces(value))) == expected


def test_a_large_array_is_written_whole_but_in_pieces():
    points = np.random.default_rng(0).random((40_001, 3))
    pieces = list(json_pieces(points))
    assert json.loads("".join(pieces)) == points.tolist()
    assert max(map(len, pieces)) < sum(map(len, pieces)) / 2
