predicate pyct_nvalue(var int: n, array [int] of var int: x);

predicate fzn_nvalue(var int: n, array [int] of var int: x) =
  pyct_nvalue(n, x);
