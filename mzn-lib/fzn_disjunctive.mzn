predicate pyct_disjunctive(array [int] of var int: start, array [int] of var int: duration);

predicate fzn_disjunctive(array [int] of var int: start, array [int] of var int: duration) =
  pyct_disjunctive(start, duration);
