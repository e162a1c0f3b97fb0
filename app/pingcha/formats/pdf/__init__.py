"""Sheets as a PDF with their job attached, and that job read back."""

from pingcha.formats.pdf.fonts import TYPESETTER

__all__ = ["TYPESETTER"]
