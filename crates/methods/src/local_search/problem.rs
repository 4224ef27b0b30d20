//! The parts of a question that no move changes, indexed by cell.

use std::collections::BTreeSet;

use itertools::Itertools;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

use super::adjacency::Adjacency;
use super::domains::Domains;
use super::gates::Network;
use super::lowering::Conjunction;

/// No value is larger in size, so no sum of a line overflows.
pub(super) const MAX_VALUE: i64 = 1 << 48;

pub(super) struct Problem<'a> {
    pub question: &'a Question,
    pub rules: &'a Rules,
    pub order: usize,
    /// 3 in a cube, and otherwise 2. The axes run along a row, a column and a pillar.
    pub axis_count: usize,
    pub strides: [usize; 3],
    pub cells: Vec<CellInfo>,
    pub lines: Vec<LineInfo>,
    /// For each cell. The first `axis_count` run along the axes.
    pub lines_through: Adjacency<u32>,
    /// For each cell.
    pub lines_describing: Adjacency<u32>,
    /// For each group, the cells that the conditions make equal. A group is named by its first cell.
    pub groups: Adjacency<u32>,
    /// The cells that are not given, nor equal to a given one.
    pub movable_cells: Vec<u32>,
    /// The given and required values.
    pub required_values: BTreeSet<i64>,
    pub limit: i64,
    pub has_listings: bool,
    pub network: Network,
    pub domains: Domains,
}

#[derive(Clone, Copy, Default)]
pub(super) struct CellInfo {
    pub group: u32,
    /// The position along each axis.
    pub coordinates: [u16; 3],
    /// How many cells of its group the line along each axis holds.
    pub multiplicities: [u16; 3],
    /// The region of the member of a loop that holds it, and otherwise 0.
    pub region: u8,
    /// Whether it is in region 1 of a concentric square as well.
    pub is_in_core: bool,
    /// The region whose listing holds it.
    pub listing: Option<u8>,
    /// The same for any cell of its group. Only groups that agree in this exchange their labels.
    pub group_listing: Option<u8>,
    pub is_given: bool,
    /// Whether its group has other cells.
    pub is_grouped: bool,
}

/// A line must sum to the frequency of the entry in one of its `described` cells, or in both.
#[derive(Clone, Copy)]
pub(super) struct LineInfo {
    pub described: [u32; 2],
    pub describes_both: bool,
    pub region: u32,
    /// From the index of one cell to that of the next.
    pub step: u32,
    /// For each axis, the position on it that all of the line's cells share, if they do.
    pub positions: [Option<u16>; 3],
    /// Whether all of its cells are in a listing, so that only a swap within the listing changes its sum.
    pub is_listed: bool,
    /// Set for an implied constraint that has no cells: that the frequency has the parity of this number.
    pub parity: Option<i64>,
}

impl<'a> Problem<'a> {
    /// `None` if a value or a coefficient is too large for 64-bit arithmetic.
    pub fn new(question: &'a Question, rules: &'a Rules) -> Option<Problem<'a>> {
        let order = question.order();
        let cell_count = rules.shape.cell_count();
        let required_values: BTreeSet<i64> = question.required_values().collect();
        if required_values
            .iter()
            .any(|value| value.unsigned_abs() > MAX_VALUE as u64)
        {
            return None;
        }
        let strides = [1, order, order * order];
        let mut cells = vec![CellInfo::default(); cell_count];
        for (cell, info) in cells.iter_mut().enumerate() {
            info.coordinates = [cell % order, cell / order % order, cell / strides[2]]
                .map(|position| position as u16);
        }
        for (index, region) in rules.regions.iter().enumerate() {
            for cell in region.cells() {
                if rules.members().contains(&index) {
                    cells[cell].region = index as u8;
                } else {
                    cells[cell].is_in_core = true;
                }
            }
            for &cell in region.listing.iter().flatten() {
                cells[cell].listing = Some(index as u8);
            }
        }

        let mut through = Vec::new();
        let mut describing = Vec::new();
        let mut lines = Vec::new();
        for (index, line) in rules.lines.iter().enumerate() {
            let described = line.demands.concat();
            through.extend(line.cells().map(|cell| (cell, index as u32)));
            describing.extend(described.iter().map(|&cell| (cell, index as u32)));
            lines.push(LineInfo {
                described: [described[0], described[described.len() - 1]].map(|cell| cell as u32),
                describes_both: line.demands.len() > 1,
                region: line.region as u32,
                positions: [0, 1, 2].map(|axis| {
                    line.cells()
                        .map(|cell| cells[cell].coordinates[axis])
                        .all_equal_value()
                        .ok()
                }),
                parity: None,
                is_listed: line.cells().all(|cell| cells[cell].listing.is_some()),
                step: line.cells().nth(1).map_or(0, |second| second - line.start) as u32,
            });
        }

        for parity_line in list_parity_lines(rules) {
            describing.push((parity_line.described[0] as usize, lines.len() as u32));
            lines.push(parity_line);
        }

        let mut conjunction = Conjunction::new(question, rules).ok()?;
        let groups = merge_equal_cells(&mut conjunction, &mut cells, question);
        let mut problem = Problem {
            question,
            rules,
            order,
            axis_count: if question.scheme() == Scheme::Cube {
                3
            } else {
                2
            },
            strides,
            cells,
            lines,
            lines_through: Adjacency::new(cell_count, through),
            lines_describing: Adjacency::new(cell_count, describing),
            groups,
            movable_cells: Vec::new(),
            required_values,
            limit: question
                .effective_bound()
                .unwrap_or(MAX_VALUE)
                .min(MAX_VALUE),
            has_listings: rules.listing().is_some(),
            domains: Domains::new(&conjunction, cell_count),
            network: Network::new(&conjunction, cell_count),
        };
        problem.describe_groups();
        Some(problem)
    }

    fn describe_groups(&mut self) {
        for group in 0..self.cells.len() {
            let members = || self.groups[group].iter().map(|&cell| cell as usize);
            let is_given = members().any(|cell| self.question.get_given(cell).is_some());
            let group_listing = members().find_map(|cell| self.cells[cell].listing);
            let line_counts = (members().len() > 1).then(|| {
                members()
                    .flat_map(|cell| &self.lines_through[cell])
                    .counts()
            });
            for cell in members() {
                let info = &mut self.cells[cell];
                (info.is_given, info.group_listing, info.is_grouped) =
                    (is_given, group_listing, line_counts.is_some());
                for axis in 0..self.axis_count {
                    let line = &self.lines_through[cell][axis];
                    info.multiplicities[axis] =
                        line_counts.as_ref().map_or(1, |counts| counts[line] as u16);
                }
                if !is_given {
                    self.movable_cells.push(cell as u32);
                }
            }
        }
    }

    pub fn allows_value(&self, value: i64) -> bool {
        (-self.limit..=self.limit).contains(&value) && self.rules.allows_value(value)
    }

    /// The cell at `position` of the line through `cell` along `axis`.
    #[inline]
    pub fn locate_cell(&self, cell: usize, axis: usize, position: usize) -> usize {
        let own_position = usize::from(self.cells[cell].coordinates[axis]);
        cell + position * self.strides[axis] - own_position * self.strides[axis]
    }
}

/// The rows and the columns have the same total, so the frequencies that they describe add up to an even number. Where they
/// describe each value once and the corner twice, the corner's frequency has the parity of the number of cells. Without
/// this constraint a wrong parity leaves an error of 1 that wanders from line to line, and no weight can remove it.
fn list_parity_lines(rules: &Rules) -> impl Iterator<Item = LineInfo> {
    rules.balances.iter().filter_map(|balance| {
        let lines = balance.iter().flatten().map(|&line| &rules.lines[line]);
        let region = lines
            .clone()
            .map(|line| line.region)
            .all_equal_value()
            .ok()?;
        let described = lines.map(|line| line.demands[0][0]).collect_vec();
        let corner = *described.iter().duplicates().exactly_one().ok()?;
        (rules.regions[region].listing.as_ref()?.len() + 1 == described.len()).then(|| LineInfo {
            described: [corner as u32; 2],
            describes_both: false,
            region: region as u32,
            step: 0,
            positions: [None; 3],
            is_listed: true,
            parity: Some(rules.regions[region].size() as i64),
        })
    })
}

/// Removes the conjuncts that make two cells equal, and returns the groups that they form (union-find).
fn merge_equal_cells(
    conjunction: &mut Conjunction,
    cells: &mut [CellInfo],
    question: &Question,
) -> Adjacency<u32> {
    fn find_root(parents: &mut [usize], mut cell: usize) -> usize {
        while parents[cell] != cell {
            parents[cell] = parents[parents[cell]];
            cell = parents[cell];
        }
        cell
    }
    let mut parents = (0..cells.len()).collect_vec();
    let mut conjuncts = std::mem::take(&mut conjunction.conjuncts);
    conjuncts.retain(|&conjunct| {
        let Some((first, second)) = conjunction.as_cell_equality(conjunct) else {
            return true;
        };
        let roots = [first, second].map(|cell| find_root(&mut parents, cell));
        parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
        // Two given cells may differ, and then this conjunct must stay violated.
        question.get_given(first).is_some() || question.get_given(second).is_some()
    });
    conjunction.conjuncts = conjuncts;
    let mut members = Vec::new();
    for (cell, info) in cells.iter_mut().enumerate() {
        let group = find_root(&mut parents, cell);
        info.group = group as u32;
        members.push((group, cell as u32));
    }
    Adjacency::new(cells.len(), members)
}
