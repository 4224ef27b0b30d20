//! Where the bundles and the single values stand. `docs/bundles.md` has a picture.
//!
//! The rows are, from the top: U0, the `t` rows of R1, U1 to U(k−1), the `t` rows of R2, and the last. The columns are
//! V0, C1, V1 to V(k−1), C2 and the last in the same way. So the order is `2t + k + 1`. Row Ui ends in the single value
//! `ui`, column Vi in `vi`, and the corner is `c`.
//!
//! Each of four bundles has `t` members, and fills a Latin square of side `t + 1` but for one cell in each line:
//!
//! | bundle | rows     | columns  |
//! |--------|----------|----------|
//! | A1     | R1, U0   | C2, last |
//! | A2     | R2, U0   | C1, last |
//! | B1     | R1, last | C1, V0   |
//! | B2     | R2, last | C2, V0   |
//!
//! The cells left out are its *holes*. One is the border's `u0` or `v0`. A main diagonal of the grid meets each member of
//! two bundles once, so it is a line like any other. A design says which single value stands in the holes and in all other cells.

use rand::RngExt;

use sdsq_runtime::work::Random;

pub(super) const BUNDLES: usize = 4;

/// A single value is a number: `ui` is `i`, `vi` is `k + i`, and `c` is `2k`.
#[derive(Clone, Debug)]
pub(super) struct Design {
    /// Of A1, A2, B1 and B2.
    pub holes: [usize; BUNDLES],
    /// For each of V1 and on, what it holds in the rows of R1 and in those of R2.
    pub in_columns: Vec<[usize; 2]>,
    /// For each of U1 and on, what it holds in the columns of C1 and in those of C2.
    pub in_rows: Vec<[usize; 2]>,
    /// Where Ui meets Vj, row by row.
    pub crossing: Vec<usize>,
}

/// A design at one order.
pub(super) struct Layout {
    /// By cell. The single values come first, and then the members of one bundle after another.
    pub labels: Vec<u32>,
    pub singles: usize,
    /// Of each bundle.
    pub members: usize,
    /// Whether the members of A2 and B2 are paired with those of A1 and B1, as a concentric square's ring requires.
    pub is_paired: bool,
}

/// The number of the single value `name`, in a design with `k` rows Ui.
pub(super) fn parse_single(name: &str, k: usize) -> usize {
    match name.as_bytes() {
        [b'u', digit] => usize::from(digit - b'0'),
        [b'v', digit] => k + usize::from(digit - b'0'),
        _ => 2 * k,
    }
}

/// What a row is. Columns are alike.
#[derive(Clone, Copy)]
enum Band {
    /// Ui.
    Single(usize),
    /// One of the rows of R1 or R2.
    Wide {
        half: usize,
        index: usize,
    },
    Last,
}

impl Design {
    /// Reads a design such as `"v1 u0 u1 v1 | u1 u1 | v1 v0 | v1 u1 v1 u1"`, with its parts in the order of the fields.
    pub fn parse(text: &str) -> Design {
        let parts: Vec<Vec<&str>> = text
            .split('|')
            .map(|part| part.split_whitespace().collect())
            .collect();
        let k = parts[3].len().isqrt();
        let single = |name: &str| parse_single(name, k);
        let pairs = |names: &[&str]| {
            names
                .chunks(2)
                .map(|pair| [single(pair[0]), single(pair[1])])
                .collect()
        };
        Design {
            holes: std::array::from_fn(|bundle| single(parts[0][bundle])),
            in_columns: pairs(&parts[1]),
            in_rows: pairs(&parts[2]),
            crossing: parts[3].iter().map(|name| single(name)).collect(),
        }
    }

    pub fn new_random(k: usize, random: &mut Random) -> Design {
        let mut single = || random.random_range(0..=2 * k as u32) as usize;
        Design {
            holes: std::array::from_fn(|_| single()),
            in_columns: (1..k).map(|_| [single(), single()]).collect(),
            in_rows: (1..k).map(|_| [single(), single()]).collect(),
            crossing: (0..k * k).map(|_| single()).collect(),
        }
    }

    /// The same with other single values in a few entries. Near a design that can be solved there are often more.
    pub fn mutate_entries(&self, random: &mut Random) -> Design {
        let mut design = self.clone();
        let Design {
            holes,
            in_columns,
            in_rows,
            crossing,
        } = &mut design;
        let in_lines = in_columns.iter_mut().chain(in_rows).flatten();
        let mut entries: Vec<&mut usize> = in_lines.chain(holes).chain(crossing).collect();
        for _ in 0..random.random_range(2..6) {
            let index = random.random_range(0..entries.len());
            *entries[index] = random.random_range(0..self.single_count());
        }
        design
    }

    /// The number of rows Ui.
    pub fn u_row_count(&self) -> usize {
        self.in_rows.len() + 1
    }

    pub fn single_count(&self) -> usize {
        2 * self.u_row_count() + 1
    }

    /// The members of each bundle at this order, if the design fits it.
    pub fn get_member_count(&self, order: usize) -> Option<usize> {
        let wide_rows = order.checked_sub(self.u_row_count() + 1)?;
        (wide_rows > 0 && wide_rows % 2 == 0).then_some(wide_rows / 2)
    }

    /// Whether the frequencies on the two sides of the border add up alike, as they do in every square.
    pub fn is_balanced(&self, members: usize) -> bool {
        let k = self.u_row_count();
        let side = |&single: &usize| match single / k {
            0 => 1,
            1 => -1,
            _ => 0,
        };
        let repeated = self
            .in_columns
            .iter()
            .chain(&self.in_rows)
            .flatten()
            .chain(&self.holes);
        members as i64 * repeated.map(side).sum::<i64>()
            + self.crossing.iter().map(side).sum::<i64>()
            == 0
    }

    /// `None` if the design does not fit `order`.
    pub fn build_layout(&self, order: usize) -> Option<Layout> {
        let members = self.get_member_count(order)?;
        Some(Layout {
            labels: self.build_labels(members),
            singles: self.single_count(),
            members,
            is_paired: false,
        })
    }

    fn build_labels(&self, members: usize) -> Vec<u32> {
        let wide = |half: usize| (0..members).map(move |index| Band::Wide { half, index });
        let mut bands = vec![Band::Single(0)];
        bands.extend(wide(0));
        bands.extend((1..self.u_row_count()).map(Band::Single));
        bands.extend(wide(1));
        bands.push(Band::Last);
        let mut labels = Vec::with_capacity(bands.len().pow(2));
        for &row in &bands {
            labels.extend(
                bands
                    .iter()
                    .map(|&column| self.get_label(row, column, members) as u32),
            );
        }
        labels
    }

    fn get_label(&self, row: Band, column: Band, t: usize) -> usize {
        use Band::{Last, Single, Wide};
        // Row and column `t` of a Latin square are U0 or V0, and the last. Its symbol `t` is the hole.
        let latin = |bundle: usize, row: usize, column: usize| match get_latin_square_entry(
            t + 1,
            row,
            column,
        ) {
            symbol if symbol == t => self.holes[bundle],
            symbol => self.single_count() + bundle * t + symbol,
        };
        let k = self.u_row_count();
        // The grid's other diagonal runs through A1 and A2, so their columns count from the right.
        let mirrored = |index: usize| t - 1 - index;
        match (row, column) {
            (
                Wide { half, index },
                Wide {
                    half: other,
                    index: across,
                },
            ) if half == other => latin(2 + half, index, across),
            (Wide { half, index }, Wide { index: across, .. }) => {
                latin(half, index, mirrored(across))
            }
            (Wide { half, index }, Last) => latin(half, index, t),
            (Wide { half, index }, Single(0)) => latin(2 + half, index, t),
            (Wide { half, .. }, Single(j)) => self.in_columns[j - 1][half],
            (Single(0), Wide { half, index }) => latin(1 - half, t, mirrored(index)),
            (Single(i), Wide { half, .. }) => self.in_rows[i - 1][half],
            (Last, Wide { half, index }) => latin(2 + half, t, index),
            (Single(i), Single(j)) => self.crossing[i * k + j],
            (Single(i), Last) => i,
            (Last, Single(j)) => k + j,
            (Last, Last) => 2 * k,
        }
    }
}

/// A Latin square whose diagonal is 0, 1, 2 and so on, if its side is not 2.
///
/// For an odd side, take the mean of row and column modulo the side. For an even one, start from the next smaller
/// square. Move the cells just right of its diagonal, which all differ, out to a new row and column, and put the new
/// symbol where they were.
fn get_latin_square_entry(side: usize, row: usize, column: usize) -> usize {
    let odd = side - 1 + side % 2;
    let mean = |row: usize, column: usize| (row + column) * odd.div_ceil(2) % odd;
    match (row == odd, column == odd) {
        (true, true) => odd,
        (true, false) => mean(column + odd - 1, column),
        (false, true) => mean(row, row + 1),
        _ if odd < side && column == (row + 1) % odd => odd,
        _ => mean(row, column),
    }
}
