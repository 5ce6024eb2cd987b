"""The devices assembled into one system: its initial state, linear model, modes and responses."""
