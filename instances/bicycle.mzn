% Configure the lightest bicycle within a budget. The catalogue's rules are tables.
include "table.mzn";

% A table's columns are all of one type, so the parts are numbered rather than enumerated.
int: steel = 1;    int: aluminium = 2;  int: carbon = 3;
int: touring = 1;  int: gravel = 2;     int: racing = 3;
int: rim = 1;      int: disc = 2;

var steel..carbon: frame;
var touring..racing: wheels;
var rim..disc: brakes;
array [1..2] of var int: price;
array [1..2] of var int: grams;

constraint table([frame, brakes, price[1], grams[1]], [|
  steel,     rim,   400, 3100 |
  steel,     disc,  520, 3400 |
  aluminium, rim,   600, 2300 |
  aluminium, disc,  700, 2500 |
  carbon,    disc, 1500, 1600 |]);

constraint table([wheels, brakes, price[2], grams[2]], [|
  touring, rim,  150, 2400 |
  touring, disc, 180, 2500 |
  gravel,  disc, 350, 1900 |
  racing,  rim,  800, 1400 |
  racing,  disc, 950, 1500 |]);

constraint sum(price) <= 1300;

solve minimize sum(grams);

output [
  ["steel", "aluminium", "carbon"][fix(frame)], " frame, ",
  ["touring", "gravel", "racing"][fix(wheels)], " wheels, ",
  ["rim", "disc"][fix(brakes)], " brakes: \(sum(grams)) g for \(sum(price))\n"
];
