"""Branching, depth-first search with bounding, restarts and neighbourhoods."""
