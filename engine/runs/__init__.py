"""The store, and the queue for long work."""
