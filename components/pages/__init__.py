"""The pages. Each module here that defines `PAGE` gets a route and a place in the menu."""
