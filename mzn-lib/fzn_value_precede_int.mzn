predicate pyct_value_precede(int: before, int: after, array [int] of var int: xs);

predicate fzn_value_precede_int(int: before, int: after, array [int] of var int: xs) =
  pyct_value_precede(before, after, xs);
