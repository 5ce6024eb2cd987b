"""Planning: what stability costs, where series compensation pays, and how far the next oscillation is."""
