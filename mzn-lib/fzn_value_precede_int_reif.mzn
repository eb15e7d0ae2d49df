predicate fzn_value_precede_int_reif(
  int: before,
  int: after,
  array [int] of var int: xs,
  var bool: b
) =
  let {
    array [int] of var int: word = array1d(xs);
    array [0..length(xs)] of var bool: met;
  } in
  not met[0] /\ forall (i in index_set(word)) (met[i] <-> met[i - 1] \/ word[i] = before) /\
  (b <-> forall (i in index_set(word)) (word[i] = after -> met[i - 1]));
