include "fzn_table_int.mzn";

% An automaton as a table for each letter. All share the rows of (state, symbol, next state).
predicate pyct_chain(
  array [int] of var int: xs,
  int: Q,
  array [int] of int: rows,
  int: q0,
  set of int: F
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(xs)] of var 1..Q: state;
  } in
  state[0] = q0 /\ state[length(xs)] in F /\
  forall (i in index_set(word)) (pyct_table_int([state[i - 1], word[i], state[i]], rows));
