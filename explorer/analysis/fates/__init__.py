"""Decides an orbit's fate: equilibrium, cycle, quasiperiodic, chaotic, extinct, escaped or undecided.

Start with `single_orbits`, which serves the window and `orbit`. `many_orbits` serves the basins and the
parameter searches, which keep too little of each orbit to be judged in the same way. Both take their tests
from `rest`, `repetition` and `escape`, and the first takes its test for chaos from the second.
Only a single orbit is judged by its `endings` and for a `slow_approach`.
`convergence` and `planar_convergence` screen an ensemble for the orbits that are all but at rest, and
`cycle_check` and `tori` check its cycles and its quasiperiodic orbits. `barriers` overrules either.
"""
