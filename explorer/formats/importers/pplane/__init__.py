"""Imports the systems (.pps) and galleries (.ppg) of PPLANE for MATLAB.

Read `reader.py` first: it parses the files. `formula.py` has MATLAB's operators and functions.
"""
