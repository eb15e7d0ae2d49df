"""FlatZinc in, as text or JSON, and solutions out."""
