include "fzn_regular.mzn";
include "pyct_total.mzn";

% An automaton that reads any word, and then `b`. The symbol S + 1 stands for all those outside the
% alphabet, S + 2 for true and S + 3 for false. State Q + 1 has rejected the word; Q + 2 is the end.
predicate fzn_regular_reif(
  array [int] of var int: xs,
  int: Q,
  int: S,
  array [int, int] of int: d,
  int: q0,
  set of int: F,
  var bool: b
) =
  pyct_regular(
    [pyct_within(x, 1..S, S + 1) | x in xs] ++ [S + 3 - bool2int(b)],
    Q + 2,
    S + 3,
    [
      if q = Q + 2 then 0
      elseif s > S + 1 then (if (q in F) = (s = S + 2) then Q + 2 else 0 endif)
      elseif q = Q + 1 \/ s = S + 1 then Q + 1
      elseif d[q, s] = 0 then Q + 1
      else d[q, s] endif
      | q in 1..Q + 2, s in 1..S + 3
    ],
    q0,
    {Q + 2}
  );
