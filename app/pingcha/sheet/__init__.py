"""The Sheet: immutable tables of cells whose values are formulas. Angles are in seconds of arc."""
