predicate pyct_nvalue(var int: n, array [int] of var int: xs);

predicate fzn_nvalue(var int: n, array [int] of var int: xs) =
  pyct_nvalue(n, xs);
