"""What a dynamical system is: its equations, parameters and coordinates. Nothing here integrates or draws.

Read `model.py` first. `language/` parses equations, `charts/` changes coordinates, `files/` reads model
files, and `edits/` derives one model from another. `catalogue.py` loads the built-in models. `errors.py`,
`names.py` and `numbers.py` check and format input for the whole program.
"""
