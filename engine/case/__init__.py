"""A case: its tables, their checks, and the files that they are read from and written to."""
