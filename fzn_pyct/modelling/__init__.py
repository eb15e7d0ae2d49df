"""What a Problem is made from: expressions over its variables, and data frames."""
