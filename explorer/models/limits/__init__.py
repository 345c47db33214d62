"""Removable singularities: a 0/0 that has a limit is divided out of a formula when its model is read.

Read `removable.py` first. It finds where a formula divides by zero, and `expansion.py` takes the vanishing
factor out of the numerator and the denominator. The functions that this leaves are in
`language/remainders.py`.
"""
