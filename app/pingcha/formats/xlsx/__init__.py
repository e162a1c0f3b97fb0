"""A job as an Excel workbook. Workbooks are read in `tables`."""
