"""Typed text in, printed text out: readers of numbers and angles, units, markup and translations."""
