include "pyct_chain.mzn";

predicate fzn_regular_nfa(
  array [int] of var int: xs,
  int: Q,
  set of int: S,
  array [int, int] of set of int: d,
  int: q0,
  set of int: F
) =
  pyct_chain(xs, Q, [[q, s, to][k] | q in 1..Q, s in S, to in d[q, s], k in 1..3], q0, F);
