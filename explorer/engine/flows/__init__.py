"""Adaptive Runge–Kutta integration of differential equations, for many orbits at once.

A job is one orbit to compute, and a lane is the slot that it occupies in a stepper's arrays. A terminal
event is a function that ends the orbit when it turns negative.

Start with `lanes` for the data layout, then `driver`, which moves jobs between the explicit stepper
(`dop853`) and the implicit one (`radau`). Both write `dense_output` rows and locate `events`, from the
`sign_changes` along a step. `scales` says how errors are measured, and `pulses` what a step has leapt.
"""
