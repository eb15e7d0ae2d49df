% Only the table files include this. MiniZinc 2.10 includes those in every model, and 2.6 does not.
annotation gpu;
