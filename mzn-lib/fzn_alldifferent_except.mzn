include "fzn_alldifferent_except_0.mzn";

predicate pyct_all_different_except(array [int] of var int: xs, set of int: except);

predicate fzn_alldifferent_except(array [int] of var int: xs, set of int: except) =
  if except = {0} then pyct_all_different_except_0(xs)
  else pyct_all_different_except(xs, except) endif;
