"""Scene and lesson files, whose TOML format docs/scene-files.md describes.

Read `files.py` first: it opens and saves them. `reading.py` and `writing.py` convert between a `Scene` and
TOML tables. `gallery.py` loads the built-in scenes that reproduce figures from papers.
`safety_copy.py` is the file in which unsaved work waits out a crash.
"""
