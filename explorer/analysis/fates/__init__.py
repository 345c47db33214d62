"""Classifies the long-term behaviour of orbits: equilibrium, cycle, quasiperiodic, chaotic, extinct, escaped.

Start with `many_orbits`. It uses `convergence`, or `planar_convergence` for two variables, to stop early the
orbits that have reached a stable equilibrium.
"""
