"""The network as arrays, its admittances, and the load flow."""
