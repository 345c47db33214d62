"""Orbits of discrete maps.

Start with `iteration`, the kernel that iterates many orbits at once. `map_solution` stores the iterates
behind the same interface as a flow's `Solution`.
"""
