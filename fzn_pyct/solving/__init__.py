"""Internal, but for what `fzn_pyct` exports. One run from source to solutions, on any workers."""
