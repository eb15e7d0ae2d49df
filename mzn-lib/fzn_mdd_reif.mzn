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
    array [int] of var int: word = array1d(xs);
    array [0..N] of var bool: accepts;
  } in
  accepts[0] /\ (b <-> accepts[1]) /\ forall (node in 1..N) (
    accepts[node] <-> exists (e in 1..E where from[e] = node) (
      word[level[node]] in label[e] /\ accepts[to[e]]
    )
  );
