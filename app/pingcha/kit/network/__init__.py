"""Reads the tables of the two network forms into the engine's terms, for the forms and for file writers."""
