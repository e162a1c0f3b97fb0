"""A job: its file, its sheets computed together, their links, signatures and points, and its editing."""
