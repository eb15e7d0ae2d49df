"""One run from source to solutions, on any workers."""
