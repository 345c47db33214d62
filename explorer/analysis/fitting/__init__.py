"""Least-squares estimation of parameters and initial values from observations.

Start with `fit`, the multistart search. `misfit` computes the residuals against `observations`,
`least_squares` finds a local minimum, and `standard_errors` estimates the uncertainty.
"""
