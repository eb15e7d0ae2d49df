predicate pyct_count(array [int] of var int: x, var int: y, var int: c);

predicate fzn_count_eq(array [int] of var int: x, var int: y, var int: c) =
  pyct_count(x, y, c);
