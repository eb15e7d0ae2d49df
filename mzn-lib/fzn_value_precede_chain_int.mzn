include "fzn_seq_precede_chain_int.mzn";
include "fzn_value_precede_int.mzn";

predicate fzn_value_precede_chain_int(array [int] of int: order, array [int] of var int: xs) =
  let { array [int] of int: chain = array1d(order); } in
  if length(xs) = 0 then true
  elseif
    chain = [k | k in index_set(chain)] /\
    forall (x in xs) (has_bounds(x)) /\ forall (x in xs where has_bounds(x)) (ub(x) <= length(chain))
  then pyct_seq_precede_chain(xs)
  else forall (k in 2..length(chain)) (pyct_value_precede(chain[k - 1], chain[k], xs)) endif;
