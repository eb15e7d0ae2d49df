% For models written for the GPU table solver of Santi, Tardivo, Dovier and Formisano.
include "table.mzn";
