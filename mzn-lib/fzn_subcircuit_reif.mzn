include "pyct_total.mzn";

predicate fzn_subcircuit_reif(array [int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      set of int: Node = index_set(xs);
      var Node: start = max(i in Node) (min(Node) + (i - min(Node)) * bool2int(xs[i] != i));
    } in
    pyct_returns(xs, start, sum (i in Node) (bool2int(xs[i] != i)), b)
  endif;
