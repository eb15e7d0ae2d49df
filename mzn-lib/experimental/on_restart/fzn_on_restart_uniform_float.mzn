include "experimental/on_restart/fzn_on_restart_uniform_int.mzn";

predicate fzn_on_restart_uniform_float(float: low, float: high, var float: out) =
  let { var 0..1000000: step; } in
  fzn_on_restart_uniform_int(0, 1000000, step) /\
  1000000 * out = 1000000 * low + (high - low) * step;
