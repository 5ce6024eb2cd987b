"""Kinds of run whose pace and fate the tests of the queue control."""
