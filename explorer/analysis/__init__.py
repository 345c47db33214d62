"""Analyses of a model, built on `explorer.engine`.

`portrait` has the elements of a phase portrait, and is the place to start. `cycles` finds periodic orbits,
`bifurcations` continues equilibria, `fates` classifies long-term behaviour, `long_run` has the analyses of
many or long orbits, and `fitting` estimates parameters from data. Slow analyses are generators of partial
results (see `progressive`), and check their arguments with `inputs`.
"""
