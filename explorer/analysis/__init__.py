"""Analyses of a model, built on `explorer.engine`.

`portrait` has the elements of a phase portrait, and is the place to start. `stability` names equilibria,
`cycles` finds periodic orbits, `bifurcations` continues equilibria, and `fates` classifies long-term
behaviour. `long_run` has the analyses of many or long orbits, `fitting` estimates parameters from data, and
`framing` chooses what a model leaves out. Slow analyses are generators of partial results (see
`progressive`), and check their arguments with `inputs`.
"""
