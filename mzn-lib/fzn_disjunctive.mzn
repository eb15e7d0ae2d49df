predicate pyct_disjunctive(array [int] of var int: s, array [int] of var int: d);

predicate fzn_disjunctive(array [int] of var int: s, array [int] of var int: d) =
  pyct_disjunctive(s, d);
