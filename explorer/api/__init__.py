"""The public Python API. Each function checks its arguments and calls an analysis in `explorer.analysis`.

`public.py` lists the names that `explorer` exports. Read `portrait.py` first; `models.py`, `long_run.py`,
`variation.py`, `fitting.py` and `rendering.py` hold the other functions. `arguments.py` and `start_time.py`
convert the arguments that they share.
"""
