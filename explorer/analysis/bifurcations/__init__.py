"""Continuation of equilibria in one parameter, and their local bifurcations.

Start with `continuation`, which follows branches with the tangents and corrector of `arclength`. `detection`
locates and classifies bifurcations, and `criticality` tells supercritical ones from subcritical.
"""
