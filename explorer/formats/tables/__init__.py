"""Reads tables of measurements, and writes CSV.

Read `data_table.py` first: it turns a table into observations, and lists what it has had to guess. On the
way, `workbook.py` or `separators.py` splits a file into cells, `rows.py` tidies them, `layout.py` finds the
header and the data, `roles.py` says what each column is (with `headings.py` and `groups.py`),
`time_parts.py` makes one column of the times, and `times.py` reads it.
`cells.py` and `dates.py` parse single cells, and `choices.py` has what a person can settle.
`csv_writer.py` writes results.
"""
