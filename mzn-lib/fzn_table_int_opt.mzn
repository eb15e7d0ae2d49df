predicate pyct_table_short(array [int] of var int: xs, array [int] of int: tuples, int: wildcard);

% An absent cell matches any value, and an absent variable matches any cell.
predicate fzn_table_int_opt(array [int] of var opt int: xs, array [int, int] of opt int: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  else
    let {
      array [int] of int: given = [0] ++ [deopt(cell) | cell in tuples where occurs(cell)];
      int: wildcard = max(given) + 1;
    } in
    pyct_table_short(
      [pyct_value_or_any(x, min(given), wildcard) | x in xs],
      [if occurs(cell) then deopt(cell) else wildcard endif | cell in tuples],
      wildcard
    )
  endif;

function var int: pyct_value_or_any(var opt int: x, int: low, int: high) :: promise_total =
  if is_fixed(occurs(x)) /\ fix(occurs(x)) then deopt(x)
  else
    let {
      var int: value;
      constraint occurs(x) -> value = deopt(x);
      constraint absent(x) -> value in low..high;
    } in value
  endif;

% Negating a short table is NP-hard to propagate, so this one form is decomposed, row by row.
predicate fzn_table_int_opt_reif(
  array [int] of var opt int: xs,
  array [int, int] of opt int: tuples,
  var bool: b
) =
  b <-> exists (row in index_set_1of2(tuples)) (
    forall (column in index_set(xs)) (tuples[row, column] ~= xs[column])
  );
