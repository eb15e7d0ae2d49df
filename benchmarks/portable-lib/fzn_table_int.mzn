% Nothing but a native table, so that every solver is given the same FlatZinc.
annotation gpu;

predicate gecode_table_int(array [int] of var int: xs, array [int] of int: tuples);

predicate fzn_table_int(array [int] of var int: xs, array [int, int] of int: tuples) =
  gecode_table_int(xs, array1d(tuples));
