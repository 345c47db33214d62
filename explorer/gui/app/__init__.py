"""Starting and running the application.

Read `launch.py` first: it checks the display, shows the splash screen and hands over to `application.py`,
which runs the event loop. `render.py` is the entry point that draws a scene to a file with no display.
"""
