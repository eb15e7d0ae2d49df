predicate pyct_all_different_except_0(array [int] of var int: vs);

predicate fzn_alldifferent_except_0(array [int] of var int: vs) =
  pyct_all_different_except_0(vs);
