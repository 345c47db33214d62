"""Imports models from XPPAUT, PPLANE and PyPlane files. docs/importing.md says what is supported.

Read `readers.py` first, then `pyplane.py`, the smallest importer. An importer rewrites formulas with a
subclass of `Translator` (`translator.py`) and collects them in a `ModelDraft` (`model_draft.py`).

A new importer is a module or a package in this folder, with a function `(text, name) -> Model`. Register that
function under its file extension in `READERS` in `readers.py`. Also add the extension to the Open dialog's
filter (`gui/actions/files.py`), the command line's help (`cli/options.py`) and the docstring of `load_model`
(`api/models.py`).
"""
