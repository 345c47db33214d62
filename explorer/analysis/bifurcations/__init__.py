"""Continuation of equilibria in one parameter, and their local bifurcations.

Start with `continuation`, which collects the branches that `following` traces from seeds, with the tangents
and corrector of `arclength`, inside a `region`. `samples` gives the stability at a point. `subdivision` looks
within a step for crossings that its ends hide, `detection` locates and names them, and `criticality` tells
supercritical ones from subcritical.
"""
