"""The Qt user interface. No other package imports Qt.

Read `document.py` first: every edit goes through the `Document`, and the widgets refresh on its signals.
`window.py` assembles the `views` (plots), the `panels` (controls) and the `actions` (menu commands).
`jobs.py` runs computations on worker threads, and `app` starts the application.
"""
