"""Other programs' files, and the documents that a job is exported as."""
