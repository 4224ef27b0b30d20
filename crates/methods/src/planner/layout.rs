//! Divides the cells into those that the plan settles one by one, and those that it leaves open.
//!
//! A cell can stay open if nothing depends on it but the sums of its row and its column. So the plan takes the listed
//! and described cells, the diagonals, a core's ring and the bundle placement. These are its *sites*. It also takes
//! every row or column that is left with only a few open cells, since those could seldom be filled to a sum that was
//! chosen blindly. In a small or nearly full square that leaves nothing open, and the plan is the whole search.
//!
//! The open cells of one square form a *block*. The plan only says how often each label occurs in it.

use sdsq_square::geometry::RulesGeometry;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::bundle_placement::BundlePlacement;
use super::problem::PlanningProblem;
use sdsq_kernel::rules::Line;
use sdsq_kernel::shape::Scheme;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Open,
    Site,
    /// A given cell that is no site. It only adds constants to sums and frequencies.
    Given,
}

pub(super) struct Site {
    /// `None` for a site that only stands for a value whose frequency matters to the question.
    pub cell: Option<usize>,
    pub member: usize,
    /// The value that it must keep.
    pub fixed: Option<i64>,
    /// The region whose listing it is part of.
    pub listing: Option<usize>,
    /// The regions in which it counts.
    pub regions: Range<usize>,
    /// Whether it is in a core, and so needs an inner label.
    pub is_inner: bool,
    /// The block of its own square.
    pub block: Option<usize>,
}

pub(super) struct OpenBlock {
    pub layer: usize,
    /// The regions in which its cells count. It lies within the last of them, and has that region's rows and columns.
    pub regions: Range<usize>,
    /// The rows and the columns that have open cells.
    pub open_lines: [Vec<OpenLine>; 2],
    pub open_cells: usize,
}

/// A row or column of the grid with open cells.
pub(super) struct OpenLine {
    /// Rows are counted through all layers, so an open cell is `row * order + column`.
    pub number: usize,
    pub open_cells: usize,
    /// The line along it. In a core it is the core's line.
    pub line: usize,
}

pub(super) struct Layout {
    pub roles: Vec<Role>,
    pub sites: Vec<Site>,
    pub blocks: Vec<OpenBlock>,
    site_at: FxHashMap<usize, usize>,
}

impl Layout {
    pub fn new(problem: &PlanningProblem, scaffold: &BundlePlacement, min_open: usize) -> Layout {
        let rules = &problem.rules;
        let mut layout = Layout {
            roles: assign_initial_roles(problem, scaffold),
            sites: Vec::new(),
            blocks: Vec::new(),
            site_at: FxHashMap::default(),
        };
        let n = rules.shape.order;
        let mut block_of_layer = Vec::new();
        for layer in 0..rules.shape.layers {
            let open = close_short_lines(&mut layout.roles[layer * n * n..][..n * n], n, min_open);
            let block = create_block(problem, layer, open);
            block_of_layer.push(block.is_some().then_some(layout.blocks.len()));
            layout.blocks.extend(block);
        }
        for cell in layout.roles.iter().positions(|&role| role == Role::Site) {
            layout.site_at.insert(cell, layout.sites.len());
            layout.sites.push(Site {
                cell: Some(cell),
                member: scaffold.get_member(cell),
                fixed: problem.question.get_given(cell),
                listing: problem.get_listing(cell),
                regions: rules.get_cell_regions(cell),
                is_inner: rules.core().is_some_and(|core| core.contains(cell)),
                block: block_of_layer[cell / (n * n)],
            });
        }
        layout
    }

    pub fn open_lines(&self) -> impl Iterator<Item = &OpenLine> {
        self.blocks
            .iter()
            .flat_map(|block| block.open_lines.iter().flatten())
    }

    pub fn get_site(&self, cell: usize) -> usize {
        self.site_at[&cell]
    }

    /// Adds a site that is in no cell, so that a constraint can speak of a value's frequency.
    pub fn add_virtual_site(&mut self, value: i64, member: usize) -> usize {
        self.sites.push(Site {
            cell: None,
            member,
            fixed: Some(value),
            listing: None,
            regions: 0..0,
            is_inner: false,
            block: None,
        });
        self.sites.len() - 1
    }
}

fn assign_initial_roles(problem: &PlanningProblem, scaffold: &BundlePlacement) -> Vec<Role> {
    let rules = &problem.rules;
    let n = rules.shape.order;
    // A cube's cells are on three lines each, and the filler knows only two.
    let usual = if rules.shape.scheme == Scheme::Cube {
        Role::Site
    } else {
        Role::Open
    };
    let mut roles = vec![usual; rules.shape.cell_count()];
    for line in &rules.lines {
        let misses_the_core = rules
            .core()
            .is_some_and(|core| !core.contains(line.cells().nth(line.length / 2).unwrap_or(0)));
        if get_direction(line, n).is_none() || misses_the_core {
            for cell in line.cells() {
                roles[cell] = Role::Site;
            }
        }
    }
    for cell in scaffold.cells() {
        roles[cell] = Role::Site;
    }
    for &(cell, _) in &problem.givens {
        roles[cell] = Role::Given;
    }
    let listed = rules
        .regions
        .iter()
        .flat_map(|region| region.listing.iter().flatten());
    let described = rules
        .lines
        .iter()
        .flat_map(|line| line.demands.iter().flatten());
    for &cell in listed.chain(described) {
        roles[cell] = Role::Site;
    }
    roles
}

/// 0 for a row and 1 for a column.
fn get_direction(line: &Line, order: usize) -> Option<usize> {
    if line.start / order == line.last() / order {
        Some(0)
    } else if line.last() - line.start == (line.length - 1) * order {
        Some(1)
    } else {
        None
    }
}

/// Makes sites of the rows and columns of one square until each has no open cell or at least `min_open`. Gives the
/// number of open cells in each row and in each column.
fn close_short_lines(roles: &mut [Role], n: usize, min_open: usize) -> [Vec<usize>; 2] {
    let mut in_rows = vec![0; n];
    let mut in_columns = vec![0; n];
    for (row, in_row) in roles.chunks(n).zip(&mut in_rows) {
        for (&role, in_column) in row.iter().zip(&mut in_columns) {
            *in_row += usize::from(role == Role::Open);
            *in_column += usize::from(role == Role::Open);
        }
    }
    let is_short = |open: &usize| (1..min_open).contains(open);
    loop {
        let cells = if let Some(row) = in_rows.iter().position(is_short) {
            (row * n..(row + 1) * n).step_by(1)
        } else if let Some(column) = in_columns.iter().position(is_short) {
            (column..n * n).step_by(n)
        } else {
            return [in_rows, in_columns];
        };
        for cell in cells {
            if roles[cell] == Role::Open {
                roles[cell] = Role::Site;
                in_rows[cell / n] -= 1;
                in_columns[cell % n] -= 1;
            }
        }
    }
}

fn create_block(
    problem: &PlanningProblem,
    layer: usize,
    open: [Vec<usize>; 2],
) -> Option<OpenBlock> {
    let rules = &problem.rules;
    let n = rules.shape.order;
    let [rows, columns] = open
        .each_ref()
        .map(|counts| counts.iter().positions(|&count| count > 0).collect_vec());
    let cell_at = |row: usize, column: usize| (layer * n + row) * n + column;
    let open_line = |along: usize, number: usize, open_cells: usize, cell: usize| {
        let runs_along = |&line: &usize| get_direction(&rules.lines[line], n) == Some(along);
        OpenLine {
            number,
            open_cells,
            line: rules
                .iter_lines_through(cell)
                .filter(runs_along)
                .fold(0, usize::max),
        }
    };
    let (&first_row, &first_column) = (rows.first()?, columns.first()?);
    let row_open_line =
        |&row: &usize| open_line(0, layer * n + row, open[0][row], cell_at(row, first_column));
    let column_open_line =
        |&column: &usize| open_line(1, column, open[1][column], cell_at(first_row, column));
    Some(OpenBlock {
        layer,
        regions: rules.get_cell_regions(cell_at(first_row, first_column)),
        open_lines: [
            rows.iter().map(row_open_line).collect(),
            columns.iter().map(column_open_line).collect(),
        ],
        open_cells: open[0].iter().sum(),
    })
}
