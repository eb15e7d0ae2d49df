% The half-reified builtins. MiniZinc uses each one that a solver declares.
predicate int_eq_imp(var int: a, var int: b, var bool: r);
predicate int_ne_imp(var int: a, var int: b, var bool: r);
predicate int_le_imp(var int: a, var int: b, var bool: r);
predicate int_lt_imp(var int: a, var int: b, var bool: r);
predicate int_lin_eq_imp(array [int] of int: as, array [int] of var int: bs, int: c, var bool: r);
predicate int_lin_ne_imp(array [int] of int: as, array [int] of var int: bs, int: c, var bool: r);
predicate int_lin_le_imp(array [int] of int: as, array [int] of var int: bs, int: c, var bool: r);
predicate bool_eq_imp(var bool: a, var bool: b, var bool: r);
predicate bool_le_imp(var bool: a, var bool: b, var bool: r);
predicate bool_lt_imp(var bool: a, var bool: b, var bool: r);
predicate bool_and_imp(var bool: a, var bool: b, var bool: r);
predicate bool_or_imp(var bool: a, var bool: b, var bool: r);
predicate bool_xor_imp(var bool: a, var bool: b, var bool: r);
predicate array_bool_and_imp(array [int] of var bool: as, var bool: r);
predicate array_bool_or_imp(array [int] of var bool: as, var bool: r);
predicate bool_clause_imp(array [int] of var bool: as, array [int] of var bool: bs, var bool: r);
predicate set_in_imp(var int: x, set of int: s, var bool: r);

predicate array_bool_xor_reif(array [int] of var bool: xs, var bool: r);

% Through integers, or MiniZinc 2.10 would half-reify the comparisons among the Booleans too.
predicate array_bool_xor_imp(array [int] of var bool: xs, var bool: r) =
  r -> sum(i in index_set(xs))(bool2int(xs[i])) mod 2 = 1;
predicate xorall_imp(array [$T] of var bool: x, var bool: r) = % 2.10 goes by the name x
  array_bool_xor_imp(array1d(x), r);
