// One square of each kind. The tests have the library check every one.

export interface Example {
  name: string;
  /** The flags that ask for its kind. */
  flags: string[];
  rule: string;
  rows: string[];
}

export const EXAMPLES: Example[] = [
  {
    name: "plain",
    flags: [],
    rule: "A plain square obeys the two rules, and need do no more.",
    rows: ["2 2 0 -2", "1 1 -1 2", "-1 1 -2 3", "0 -1 4 1"],
  },
  {
    name: "magic",
    flags: ["--magic"],
    rule: "In a magic square, each main diagonal also counts one of its two ends.",
    rows: ["1 3 -3 1", "0 -3 0 4", "2 2 2 -3", "0 -1 3 2"],
  },
  {
    name: "minimal",
    flags: ["--minimal"],
    rule: "A minimal square has the smallest numbers there can be. With five rows, those are −4 to 4.",
    rows: ["-3 4 4 1 -4", "-2 -1 1 3 4", "4 -1 4 -2 -1", "3 -1 -4 3 0", "1 3 -3 -2 2"],
  },
  {
    name: "bidirectional",
    flags: ["--bidirectional"],
    rule: "In a bidirectional square, each row and column counts its first number as well as its last.",
    rows: ["-2 2 -3 5", "5 0 -1 -2", "2 -1 3 -1", "-3 2 3 0"],
  },
  {
    name: "perfect",
    flags: ["--perfect"],
    rule: "In a perfect square, every row, column and main diagonal counts both of its ends.",
    rows: ["0 1 -3 2 3", "4 1 -1 -1 0", "5 -4 0 -4 5", "-3 4 3 3 -4", "-3 1 4 2 -1"],
  },
  {
    name: "concentric",
    flags: ["--concentric"],
    rule: "Take the outer ring off a concentric square, and the outlined core that remains describes itself too.",
    rows: ["2 3 3 -2 -2", "2 -2 0 3 1", "1 2 2 -2 0", "1 1 0 2 -3", "-5 2 -4 3 5"],
  },
  {
    name: "generic",
    flags: ["--generic"],
    rule: "A generic square is a whole family. It works for every x that keeps the border's numbers apart.",
    rows: ["x -3x-3 -3x-3 5x+7", "x x-1 x 2-3x", "x x x+6 -3x-3", "1-3x x+6 x-1 x"],
  },
];

// Examples for the form of Find. The tests ask for each at the form's default order.

export const CONDITION_EXAMPLES: { label: string; expression: string }[] = [
  { label: "Corners add up to 20", expression: "sum(corners) == 20" },
  { label: "Distinct diagonal", expression: "distinct(diagonal)" },
  { label: "Ascending first row", expression: "ascending(row(1))" },
  { label: "Prime corners", expression: "all(x in prime for x in corners)" },
];

export const OBJECTIVE_EXAMPLES: { label: string; flag: string; expression: string }[] = [
  { label: "Most zeros", flag: "--maximize", expression: "frequency(0)" },
  { label: "Fewest negative numbers", flag: "--minimize", expression: "sum(x < 0 for x in cells)" },
];
