"""The header's tools. Each module here that defines `TOOL` adds its button and overlay."""
