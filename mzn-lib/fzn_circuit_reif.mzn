include "pyct_total.mzn";

predicate fzn_circuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) < 2 then b <-> length(xs) = 0
  else pyct_returns(xs, min(index_set(xs)), length(xs), b) endif;
