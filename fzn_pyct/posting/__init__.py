"""From a Model to variables, propagators and a search plan, simplifying on the way."""
