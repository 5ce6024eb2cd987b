"""Studies built from the load flow, the dynamics and the searches."""
