"""Long-term behaviour: orbit diagrams, Lyapunov exponents, Poincaré sections, basins and parameter scans.

Each analysis is a generator of increasingly complete results. Start with `sweep`, the orbit diagram, which
shows the pattern that they share. It makes `diagram_runs`, and for `following` an attractor it needs
`restarts` and `likeness`. `lattice` orders the cells of an image from coarse to fine.
"""
