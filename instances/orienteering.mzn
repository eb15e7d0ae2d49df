% Orienteering on a grid: walk from the first cell to the last in `steps` moves, and collect as
% much reward as possible without passing `bound`. A cell pays once.
include "table.mzn";

int: side;
int: steps;
int: bound;
int: cells = side * side;
array [1..cells] of int: reward; % -1 marks an obstacle

% A row is one move: two boards, each zero but for the walker's cell, which holds 1 + its reward.
set of int: Open = {c | c in 1..cells where reward[c] >= 0};
test adjacent(int: a, int: b) =
  abs((a - 1) div side - (b - 1) div side) + abs((a - 1) mod side - (b - 1) mod side) = 1;
array [int] of int: flat = [
  if column = a then 1 + reward[a] elseif column = cells + b then 1 + reward[b] else 0 endif
  | a, b in Open where adjacent(a, b) \/ (a = cells /\ b = cells), column in 1..2 * cells
];
array [int, int] of int: moves = array2d(1..length(flat) div (2 * cells), 1..2 * cells, flat);

array [0..steps, 1..cells] of var 0..1 + max(reward): board;
var 0..bound: collected;

constraint board[0, 1] > 0 /\ board[steps, cells] > 0;
constraint forall (t in 1..steps) (
  table([board[s, c] | s in t - 1..t, c in 1..cells], moves) :: gpu
);
constraint collected = sum (c in Open) (reward[c] * exists (t in 0..steps) (board[t, c] > 0));

solve :: int_search(board, input_order, indomain_max) maximize collected;

output [
  "collected = \(collected);\n",
  "path = \([c | t in 0..steps, c in 1..cells where fix(board[t, c]) > 0]);\n"
];
