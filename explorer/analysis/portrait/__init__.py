"""The elements of a phase portrait: equilibria, nullclines, separatrices, and an orbit's points and peaks.

Start with `equilibria`, which takes what `root_search` finds and has `completeness` prove that it is all.
`contours` traces the level curves from which nullclines are made. `continua` draws equilibria that are not
isolated as curves and regions, which `root_patches` follows where there are more than two variables.
`mapped_curves` follows curves and regions through a planar map.
"""
