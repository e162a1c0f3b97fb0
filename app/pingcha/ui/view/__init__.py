"""The sheet in the middle of the window: its pages, and the editor over the current cell."""
