"""Sets a Sheet on A4 pages as a list of primitives. The screen, the printer and the PDF draw the same list."""
