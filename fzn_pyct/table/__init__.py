"""The shared, immutable relation and the propagators over it."""
