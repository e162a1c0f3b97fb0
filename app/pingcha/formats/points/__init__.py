"""Lists and drawings of points: CSV, CASS, text and DXF."""
