include "fzn_mdd.mzn";
include "pyct_total.mzn";

% A diagram that reads any word, and then `b`. Node N + k has rejected the first k letters, and node
% N + L + 1 has accepted them all. The value `other` stands for all those that no label has.
predicate fzn_mdd_reif(
  array [int] of var int: xs,
  int: N,
  array [int] of int: level,
  int: E,
  array [int] of int: from,
  array [int] of set of int: label,
  array [int] of int: to,
  var bool: b
) =
  let {
    int: L = length(xs);
    set of int: Used = array_union(label);
    int: other = max(Used union {0}) + 1;
    set of int: Any = Used union {other};
  } in
  pyct_mdd(
    [pyct_within(x, Used, other) | x in xs] ++ [bool2int(b)],
    level ++ [k + 1 | k in 1..L] ++ [L + 1],
    from ++ [node | node in 1..N + L + 1],
    label ++ [Any diff array_union([label[e] | e in 1..E where from[e] = node]) | node in 1..N]
      ++ [Any | k in 1..L - 1] ++ [{0}, {1}],
    [if node = 0 then N + L + 1 else node endif | node in to] ++ [N + level[node] | node in 1..N]
      ++ [N + k + 1 | k in 1..L - 1] ++ [0, 0]
  );
