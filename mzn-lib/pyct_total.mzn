% For the reified globals, which must hold for one value of `b` whatever their variables are.

% x where it lies in `allowed`, else `other`.
function var int: pyct_within(var int: x, set of int: allowed, int: other) :: promise_total =
  if has_bounds(x) /\ dom(x) subset allowed then x
  else
    let {
      var allowed union {other}: y;
      constraint if x in allowed then y = x else y = other endif;
    } in y
  endif;

% Whether the successors `xs`, followed from `start`, first come back to it after `steps` steps.
predicate pyct_returns(array [int] of var int: xs, var int: start, var int: steps, var bool: b) =
  let {
    set of int: Node = index_set(xs);
    int: n = length(xs);
    array [Node] of var Node: next = array1d(Node, [pyct_within(x, Node, min(Node)) | x in xs]);
    array [0..n] of var Node: at;
  } in
  at[0] = start /\ forall (k in 1..n) (at[k] = next[at[k - 1]]) /\
  (b <-> forall (x in xs) (x in Node) /\ forall (k in 1..n) (
    k <= steps -> (at[k] = start <-> k = steps)
  ));
