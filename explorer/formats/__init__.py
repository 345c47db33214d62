"""File formats and text output. Only model files are read elsewhere, in `explorer.models.files`.

`scenes/` saves and opens scenes and lessons; start with its `files.py`. `importers/` reads other programs'
models, and `tables/` reads and writes tables of data. `reports/` formats the results of analyses, and
`exports/` turns a scene into a script, tables or a GIF. `library.py` lists and saves the user's models. Files
are written through `atomic.py`.
"""
