% A bounded knapsack whose allowed fillings are the rows of one wide table, with one equation on
% their weight. It serves the sets LIN_B, LIN_EB and Ge; see README.md.
include "table.mzn";

int: items;
int: spares; % items that stand in the equation but not in the table
int: rows;
int: capacity;
array [1..spares + items] of int: most;
array [1..spares + items] of int: weight;
array [1..rows, 1..items] of int: fillings;

array [1..spares + items] of var 0..max(most): taken;

constraint forall (i in index_set(taken)) (taken[i] <= most[i]);
constraint table([taken[spares + i] | i in 1..items], fillings) :: gpu;
constraint sum (i in index_set(taken)) (weight[i] * taken[i]) = capacity;

solve :: int_search(taken, input_order, indomain_max) satisfy;
