"""Reads tables of measurements, and writes CSV.

Read `data_table.py` first: it reads a table and matches its columns to a model's variables. It uses
`layout.py` to find the header and the rows, and `cells.py` to parse the numbers. `csv_writer.py` writes
results.
"""
