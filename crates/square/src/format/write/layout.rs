//! A square with everything that is shown around it, whatever the format.

use crate::naming::RulesNaming;
use std::borrow::Cow;

use itertools::{Itertools, iproduct};

use crate::Square;
use crate::check::count_frequencies;
use crate::entry::Entry;
use crate::line_reports::find_listing_faults;
use sdsq_kernel::rules::{Region, Rules};
use sdsq_kernel::shape::{Kind, Kinds, Scheme, Shape};

/// The sum of a line, and whether to mark it as wrong.
pub(super) struct Sum {
    pub text: String,
    pub is_broken: bool,
}

/// Each entry is turned into text once.
pub(super) struct SquareLayout<'a> {
    pub shape: Shape,
    pub cells: Cow<'a, [u32]>,
    pub palette: &'a [Entry],
    pub entries: Vec<String>,
    /// By layer, the sums of the rows and of the columns.
    pub sums: Vec<[Vec<Sum>; 2]>,
    /// The sums of the main diagonal and the other one, where the rules count them.
    pub diagonals: Option<[Sum; 2]>,
    /// The sums through the layers of a cube, row by row.
    pub pillars: Vec<Sum>,
    /// How often the first entries of the rows and of the columns occur, where lines describe those too.
    pub first_frequencies: Option<[Vec<usize>; 2]>,
    pub core: Option<Box<SquareLayout<'a>>>,
    /// The names of the marked lines.
    pub broken: Vec<String>,
    /// The cells to mark since their value is listed twice or not at all, in ascending order.
    pub mislisted: Vec<usize>,
}

impl<'a> SquareLayout<'a> {
    pub fn new(square: &'a Square, kinds: &Kinds, marks_violations: bool) -> SquareLayout<'a> {
        let shape = square.shape;
        let n = shape.order;
        let kinds = match shape.scheme {
            Scheme::Border => kinds.clone(),
            _ => Kinds::new(),
        };
        let has = |kind: Kind| kinds.contains(&kind);
        let rules = Rules::new(shape, &kinds);
        let has_core = has(Kind::Concentric) && n >= 3;

        let sums = compute_line_sums(square, &rules, marks_violations);
        let broken = sums.iter().positions(|sum| sum.is_broken);
        let broken = broken.map(|line| rules.name_line(line)).collect();
        // The rules have rows and columns first, then pillars or diagonals, then the lines of the core.
        let mut sums = sums.into_iter();
        let mut next = |count: usize| sums.by_ref().take(count).collect_vec();
        let of_layers = (0..shape.layers).map(|_| [next(n), next(n)]).collect();
        let cells = Cow::Borrowed(&square.cells[..]);
        let mut layout = SquareLayout::from_cells(shape, cells, &square.palette, of_layers);
        layout.broken = broken;
        if shape.scheme == Scheme::Cube {
            layout.pillars = next(n * n);
        }
        if has(Kind::Magic) || has(Kind::Perfect) {
            layout.diagonals = next(2).try_into().ok();
        }
        if has_core {
            let sums = [next(n - 2), next(n - 2)];
            let core = SquareLayout::from_core(square, &rules.regions[1], sums, marks_violations);
            layout.core = Some(Box::new(core));
        }
        if has(Kind::Bidirectional) || has(Kind::Perfect) {
            let counts = count_frequencies(square, 0..shape.cell_count());
            let frequency = |cell: usize| counts[square.cells[cell] as usize];
            let of_rows = (0..n).map(|row| frequency(row * n)).collect();
            let of_columns = (0..n).map(frequency).collect();
            layout.first_frequencies = Some([of_rows, of_columns]);
        }
        if marks_violations {
            layout.mislisted = find_mislisted_cells(square, &rules.regions[rules.members()]);
        }
        layout
    }

    fn from_core(
        square: &'a Square,
        region: &Region,
        sums: [Vec<Sum>; 2],
        marks_violations: bool,
    ) -> SquareLayout<'a> {
        let n = square.shape.order;
        let shape = Shape {
            order: n - 2,
            ..square.shape
        };
        let cells = region.cells().map(|cell| square.cells[cell]).collect();
        let mut core = SquareLayout::from_cells(shape, cells, &square.palette, vec![sums]);
        if marks_violations {
            for cell in find_mislisted_cells(square, std::slice::from_ref(region)) {
                core.mislisted.push((cell / n - 1) * (n - 2) + cell % n - 1);
            }
        }
        core
    }

    fn from_cells(
        shape: Shape,
        cells: Cow<'a, [u32]>,
        palette: &'a [Entry],
        sums: Vec<[Vec<Sum>; 2]>,
    ) -> SquareLayout<'a> {
        SquareLayout {
            shape,
            cells,
            palette,
            entries: palette.iter().map(Entry::to_string).collect(),
            sums,
            diagonals: None,
            pillars: Vec::new(),
            first_frequencies: None,
            core: None,
            broken: Vec::new(),
            mislisted: Vec::new(),
        }
    }

    pub fn get_row(&self, layer: usize, row: usize) -> &[u32] {
        &self.cells[(layer * self.shape.order + row) * self.shape.order..][..self.shape.order]
    }

    pub fn is_described(&self, layer: usize, row: usize, column: usize) -> bool {
        self.shape.describes_cell(layer, row, column)
            || (self.first_frequencies.is_some() && (row == 0 || column == 0))
    }

    pub fn is_in_core(&self, row: usize, column: usize) -> bool {
        self.core.is_some()
            && [row, column]
                .iter()
                .all(|index| (1..self.shape.order - 1).contains(index))
    }

    /// Whether a rule can set the described cells off from the others.
    pub fn has_border(&self) -> bool {
        self.shape.scheme != Scheme::Diagonal && self.shape.order > 1
    }

    /// Sentences on the diagonals, the first entries and the broken lines, with each entry as `styled` gives it.
    /// One that holds commas has a semicolon too, which makes the reader take it for prose.
    pub fn format_notes(&self, styled: impl Fn(&str) -> String) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some([main, other]) = &self.diagonals {
            let [main, other] = [main, other].map(|sum| styled(&sum.text));
            notes.push(format!(
                "The main diagonal sums to {main} and the other to {other}."
            ));
        }
        let directions = [("rows", self.shape.order), ("columns", 1)];
        for (counts, (lines, step)) in self.first_frequencies.iter().flatten().zip(directions) {
            let first = |index: usize| styled(&self.entries[self.cells[index * step] as usize]);
            let firsts = (0..counts.len()).map(first).join(", ");
            let counts = counts.iter().join(", ");
            notes.push(format!(
                "The {lines} begin with {firsts}; these occur {counts} times."
            ));
        }
        notes.extend(self.format_violation_note());
        notes
    }

    pub fn format_violation_note(&self) -> Option<String> {
        let names = || {
            self.broken
                .iter()
                .map(|name| name.replace(',', ""))
                .join("; ")
        };
        (!self.broken.is_empty()).then(|| format!("These lines are broken: {}.", names()))
    }

    /// The sums of the core and the pillars in sentences, for the formats that do not draw them.
    pub fn format_inner_notes(&self, styled: impl Fn(&str) -> String) -> Vec<String> {
        let n = self.shape.order;
        let list = |sums: &[Sum]| sums.iter().map(|sum| styled(&sum.text)).join(", ");
        let core = self.core.iter().map(|core| {
            let [rows, columns] = core.sums[0].each_ref().map(|sums| list(sums));
            format!("Within the core the rows sum to {rows}; its columns sum to {columns}.")
        });
        let pillars = self
            .pillars
            .chunks(n)
            .zip(1..)
            .map(|(sums, row)| format!("in row {row} to {}", list(sums)));
        let pillars = (!self.pillars.is_empty())
            .then(|| format!("Through the layers the cells sum {}.", pillars.format("; ")));
        core.chain(pillars).collect()
    }
}

/// What a drawing needs to know about a shape.
pub trait ShapeLayout {
    /// Whether a line of the scheme describes this cell.
    fn describes_cell(&self, layer: usize, row: usize, column: usize) -> bool;

    /// What a reader needs to tell the scheme.
    fn format_heading(&self, layer: usize) -> Option<String>;

    /// The row and column of each cell of a layer.
    fn positions(&self) -> impl Iterator<Item = (usize, usize)>;
}

impl ShapeLayout for Shape {
    fn describes_cell(&self, layer: usize, row: usize, column: usize) -> bool {
        let last = self.order - 1;
        match self.scheme {
            Scheme::Diagonal => row == column || row + column == last,
            Scheme::Cube => [layer, row, column].contains(&last),
            _ => row == last || column == last,
        }
    }

    fn format_heading(&self, layer: usize) -> Option<String> {
        let numbered = self
            .scheme
            .layer_name()
            .map(|name| format!("{name} {}", layer + 1));
        numbered.or((self.scheme == Scheme::Diagonal).then(|| "diagonal scheme".into()))
    }

    fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        iproduct!(0..self.order, 0..self.order)
    }
}

/// The sum of every line, in the order of the rules.
fn compute_line_sums(square: &Square, rules: &Rules, marks_violations: bool) -> Vec<Sum> {
    // Counting takes time at large orders, and only the marks need it.
    let mut counts = Vec::new();
    if marks_violations {
        for region in &rules.regions {
            counts.push(count_frequencies(square, region.cells()));
        }
    }
    let summer = square.create_summer();
    let mut sums = Vec::new();
    for line in &rules.lines {
        let sum = summer.sum_cells(line.cells());
        let frequency =
            |cell: usize| Entry::from_big_integer(counts[line.region][square.cells[cell] as usize]);
        let is_met = |ends: &Vec<usize>| ends.iter().any(|&end| sum == frequency(end));
        sums.push(Sum {
            text: sum.to_string(),
            is_broken: marks_violations && !line.demands.iter().all(is_met),
        });
    }
    sums
}

fn find_mislisted_cells(square: &Square, regions: &[Region]) -> Vec<usize> {
    let mut cells = Vec::new();
    for region in regions {
        cells.extend(find_listing_faults(square, region).concat());
    }
    cells.sort_unstable();
    cells
}
