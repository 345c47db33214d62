"""The document that the window edits, and the pictures computed from it."""
