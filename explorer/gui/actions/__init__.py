"""The menu commands and the code that carries them out.

Read `commands.py` first: it declares every command, and `menus.py` builds the menus from that. Each other
module implements one group of commands, except `recovery.py`, which autosaves unsaved work.
"""
