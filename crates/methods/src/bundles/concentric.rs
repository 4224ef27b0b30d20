//! A ring around a square of bundles, which makes a concentric square with about n variables.
//!
//! A member v of a bundle ends the same line as in the core, and that line starts with 2−v. Member i of A2 is 2 less
//! member i of A1, and likewise B2 and B1. So the ring adds 2 to the line's sum and to the frequency of v.
//!
//! The first three members of each bundle are exempt. They become single values, as do four new values `z1` to `z4`. A
//! `RingDesign` gives the start and the end of each line that has a single value, and those lines add a constant number of
//! equations to the core's.

use itertools::Itertools;

use super::design::{BUNDLES, Design, Layout, parse_single};
use crate::ring::layout::{Corners, LineEnds, Ring};

/// The sum of two paired members.
pub(super) const PAIR_SUM: i64 = 2;
/// The members of each bundle that become single values.
const EXEMPT_COUNT: usize = 3;
/// The border of the square is longer than the core's by this many cells.
const NEW_VALUE_COUNT: usize = 4;
const BUNDLE_NAMES: [&str; BUNDLES] = ["A1", "A2", "B1", "B2"];

/// Values are named as in a `Design`. `A1.2` is the second member of A1.
pub(super) struct RingDesign {
    /// Top left, top right, bottom left and bottom right.
    corners: [&'static str; 4],
    /// For each line its end in the core, its new start and its new end. The core's last lines are `row` and `column`.
    lines: &'static str,
}

/// For the first two of `DESIGNS`, in the same order.
pub(super) const RING_DESIGNS: [RingDesign; 2] = [
    RingDesign {
        corners: ["z4", "z3", "B1.1", "z1"],
        lines: "A1.1 z4 A1.1, A1.2 A1.2 A1.2, A1.3 B2.2 A1.3, A2.1 v1 A2.1, A2.2 v0 A2.2, \
                A2.3 c A2.3, B1.1 B1.1 z2, B1.2 B2.3 B1.2, B1.3 u0 B1.3, B2.1 u1 B2.1, \
                B2.2 A1.3 B2.2, B2.3 B1.2 B2.3, column A2.3 c, row A1.1 z4, u0 B1.3 u0, \
                u1 B2.1 u1, v0 A2.2 v0, v1 A2.1 v1",
    },
    RingDesign {
        corners: ["z1", "z4", "z3", "u1"],
        lines: "A1.1 u0 A1.1, A1.2 B1.2 A1.2, A1.3 A2.3 A1.3, A2.1 B2.3 A2.1, A2.2 u2 A2.2, \
                A2.3 A1.3 A2.3, B1.1 v0 B1.1, B1.2 A1.2 B1.2, B1.3 v2 B1.3, B2.1 c B2.1, \
                B2.2 v1 B2.2, B2.3 A2.1 B2.3, column z1 z2, row B2.1 c, u0 A1.1 u0, \
                u1 z2 z1, u2 A2.2 u2, v0 B1.1 v0, v1 B2.2 v1, v2 B1.3 v2",
    },
];

impl RingDesign {
    /// The layout of this ring around `design`. `None` if the design does not fit `order - 2`, or leaves no paired member.
    pub fn build_layout(&self, design: &Design, order: usize) -> Option<Layout> {
        let core_order = order.checked_sub(2)?;
        let core = design.build_layout(core_order)?;
        let members = core
            .members
            .checked_sub(EXEMPT_COUNT)
            .filter(|&count| count > 0)?;
        let first_new_value = core.singles + BUNDLES * EXEMPT_COUNT;
        let singles = first_new_value + NEW_VALUE_COUNT;

        let get_member_label = |bundle: usize, index: usize| match index.checked_sub(EXEMPT_COUNT) {
            None => core.singles + bundle * EXEMPT_COUNT + index,
            Some(paired_index) => singles + bundle * members + paired_index,
        };
        let mut core_labels = (0..core.singles).collect_vec();
        for bundle in 0..BUNDLES {
            core_labels.extend((0..core.members).map(|index| get_member_label(bundle, index)));
        }
        let parse_label = |name: &str| {
            let index = || usize::from(name.as_bytes()[name.len() - 1] - b'1');
            match BUNDLE_NAMES
                .iter()
                .position(|&bundle| name.starts_with(bundle))
            {
                Some(bundle) => get_member_label(bundle, index()),
                None if name.starts_with('z') => first_new_value + index(),
                None => parse_single(name, design.u_row_count()),
            }
        };

        // The rows and then the columns, each with its end in the core.
        let row_ends = core.labels.iter().skip(core_order - 1).step_by(core_order);
        let column_ends = &core.labels[(core_order - 1) * core_order..];
        let ends = row_ends
            .chain(column_ends)
            .map(|&label| core_labels[label as usize])
            .collect_vec();
        let pair_line = |&end: &usize| {
            let start = match end.checked_sub(singles) {
                Some(offset) => singles + ((offset / members) ^ 1) * members + offset % members,
                // `self.lines` replaces this line.
                None => end,
            };
            LineEnds { start, end }
        };
        let mut lines = ends.iter().map(pair_line).collect_vec();
        for text in self.lines.split(',') {
            let (core_end, start, end) = text
                .split_whitespace()
                .collect_tuple()
                .expect("a line has three names");
            let index = match core_end {
                "row" => core_order - 1,
                "column" => 2 * core_order - 1,
                name => {
                    let label = parse_label(name);
                    ends.iter()
                        .position(|&end| end == label)
                        .expect("each value of the core ends a line")
                }
            };
            lines[index] = LineEnds {
                start: parse_label(start),
                end: parse_label(end),
            };
        }

        let [top_left, top_right, bottom_left, bottom_right] = self.corners.map(parse_label);
        let corners = Corners {
            top_left,
            top_right,
            bottom_left,
            bottom_right,
        };
        let ring = Ring {
            corners,
            lines,
            core_labels,
        };
        Some(Layout {
            labels: ring.surround_core(&core.labels),
            singles,
            members,
            is_paired: true,
        })
    }
}
