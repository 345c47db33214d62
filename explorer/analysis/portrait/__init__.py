"""The elements of a phase portrait: orbits, equilibria, nullclines and separatrices.

Start with `orbit`, then `equilibria`, whose results `stability` classifies. `contours` traces the level
curves from which nullclines are made.
"""
