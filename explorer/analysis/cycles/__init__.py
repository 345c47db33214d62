"""Periodic orbits and their stability.

Start with `cycle`, which picks the nearest of the orbits found by `shooting` (flows) or `periodic_points`
(maps). `floquet` computes a flow's monodromy matrix and multipliers.
"""
