"""The kinds of long work. Each module here is one, under its own name; `..kind` says what it defines."""
