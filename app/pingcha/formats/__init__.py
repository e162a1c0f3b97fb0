"""Other programs' files, and the documents that a job is exported as.

`registry` declares every format and opens a file; `writing` exports a job. To add a format, write a module
with its reader or its writer, as `format.Format` describes them, and give it an entry in `registry.FORMATS`.
"""
