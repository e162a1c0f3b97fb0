"""Finding what was mistyped: the slip search, and the comparison of a second entry."""
