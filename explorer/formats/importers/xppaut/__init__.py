"""Imports XPPAUT's .ode files. It follows XPPAUT's parsing rules, and warns where they are surprising.

Read `reader.py` first. It runs the stages in order: `lines.py` splits the statements, `declarations.py` and
`options.py` collect the names and settings, `equations.py` translates the equations, and `window.py` chooses
any missing plot ranges. `formula.py` and `values.py` parse formulas and numbers.
"""
