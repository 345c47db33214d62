"""Small general-purpose widgets that know nothing of the document.

Read `text.py` first, for labels, buttons and entries. `dialogs.py` has the non-blocking dialogs.
"""
