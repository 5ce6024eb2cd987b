"""The report's sections. Each module here defines `ORDER` and `section(subject) -> Section | None`."""
