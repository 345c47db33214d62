"""The plots, each with the gestures that it answers."""
