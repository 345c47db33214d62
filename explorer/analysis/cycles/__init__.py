"""Periodic orbits and their stability.

Start with `evidence`, the one place that confirms a closed orbit. It has `newton` close a lap (`laps`) of the
`return_map`, takes the `multipliers` from `floquet`, and asks the `neighbours` where one is near 1.
`cycle` picks the nearest orbit among the candidates of `shooting` (flows) or `periodic_points` (maps).
"""
