% Configure the lightest bicycle within a budget. The catalogue's rules are tables.
include "table.mzn";

enum Frame = {steel, aluminium, carbon};
enum Wheels = {touring, gravel, racing};
enum Brakes = {rim, disc};

var Frame: frame;
var Wheels: wheels;
var Brakes: brakes;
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

output ["\(frame) frame, \(wheels) wheels, \(brakes) brakes: \(sum(grams)) g for \(sum(price))\n"];
