% sdsq {"version":4,"encoding":"minizinc-1","format":"minizinc","break_symmetry":true,"objective":{"sense":"maximize","expression":{"call":["frequency",[{"integer":0}]]}},"order":4,"scheme":"border","kinds":
% sdsq ["magic"],"variables":0,"bound":4,"given":null,"constraints":{"contains":[],"avoid":[],"row_sums":[],"column_sums":[],"forms":[],"conditions":[{"call":["distinct",[{"name":"diagonal"}]]}]}}
% The symmetry breaks below may remove squares, so do not count the models or add constraints.

% A magic self-descriptive square of order 4, with entries from -4 to 4.
include "all_different.mzn";
include "count_fn.mzn";
int: n = 4;
set of int: Index = 1..n;
set of int: Value = -4..4;

% The grid, its cells row by row, and those of them that the lines describe.
array[Index, Index] of var Value: grid :: add_to_output;
array[int] of var int: cells = array1d(grid);
array[int] of var int: listed = grid[1..n-1, n] ++ grid[n, ..];

% frequency[v] is the number of cells that hold v.
function array[int] of var int: count_values(array[int] of var int: entries) =
  array1d(Value, [count(entries, v) | v in Value]);
array[Value] of var int: frequency = count_values(cells);

% The line sums to the count of its last entry.
predicate describes(array[int] of var int: line, array[int] of var int: counts) =
  sum(line) = counts[line[max(index_set(line))]];

% The entries have each value that is counted exactly once, and no other.
predicate lists_once(array[int] of var int: entries, array[int] of var int: counts) =
  all_different(entries) /\ forall(x in entries)(counts[x] >= 1) /\ sum(x in entries)(counts[x]) = sum(counts);

% Each line sums to the frequency of its last entry.
constraint forall(i in Index)(describes(grid[i, ..], frequency));
constraint forall(j in Index)(describes(grid[.., j], frequency));

% The listed cells hold every value exactly once.
constraint lists_once(listed, frequency);

% Magic: each diagonal sums to the frequency of one of its ends.
constraint exists(k in {1, n})(sum(i in Index)(grid[i, i]) = frequency[grid[k, k]]);
constraint exists(k in {1, n})(sum(i in Index)(grid[i, n + 1 - i]) = frequency[grid[k, n + 1 - k]]);

% Implied: each cell is counted once.
constraint redundant_constraint(sum(frequency) = length(cells));
constraint redundant_constraint(sum(v in Value)(v * frequency[v]) = sum(cells));

% Implied: the rows and the columns have the same total.
constraint redundant_constraint(2 * sum(x in grid[1..n-1, n])(frequency[x]) + frequency[grid[n, n]] = n * n);
constraint redundant_constraint(2 * sum(x in grid[n, 1..n-1])(frequency[x]) + frequency[grid[n, n]] = n * n);
constraint redundant_constraint(2 * sum(v in Value)(v * frequency[v]) = n * n + frequency[grid[n, n]]);

% Condition: distinct(diagonal)
constraint all_different([grid[1, 1], grid[2, 2], grid[3, 3], grid[4, 4]]);

% Objective: maximize frequency(0)
var int: objective :: add_to_output = count(cells, 0);

% The described cells and the frequencies are decided first, which fixes the sum of every line.
solve :: int_search(listed ++ frequency ++ cells, input_order, indomain_median) maximize objective;
