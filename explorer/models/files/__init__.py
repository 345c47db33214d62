"""Reads model files, whose TOML format docs/model-files.md describes.

Read `model_file.py` first. It uses `declarations.py`, `chart_tables.py` and `regime_tables.py` for the parts
of a file. `entries.py` turns a model back into dictionaries for editing. `text_file.py` decodes any input
file, and `toml_table.py` gives checked access to any TOML table.
"""
