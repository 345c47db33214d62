"""Vector fields that are not smooth.

Start with `switch_detection`, for switches at certain times, such as a pulse of forcing. `sliding` treats
jumps across a surface in state space, such as dry friction. `landmarks` finds narrow features.
"""
