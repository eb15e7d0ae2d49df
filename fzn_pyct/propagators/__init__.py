"""A file for each family of constraints. Knows no FlatZinc name."""
