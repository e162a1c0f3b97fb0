"""The mathematics of surveying. Typed data in, typed results out, in metres and radians; no text and no Qt.

x is north, y is east, and azimuths run clockwise from x.
"""
