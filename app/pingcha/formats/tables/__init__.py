"""Tables in text files and workbooks: their cells, what their columns mean, and their rows for a form."""
