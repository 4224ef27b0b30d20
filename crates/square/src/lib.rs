//! Squares and questions: their entries, the check against the rules, symmetries, and reading and writing.
//! Nothing here knows how a square is found.

#![deny(unsafe_code)]

pub mod affine_cells;
pub mod cell_position;
mod cell_summer;
pub mod check;
mod contradiction_text;
mod depth;
pub mod entry;
pub mod entry_parser;
pub mod expression;
pub mod format;
pub mod generic;
pub mod geometry;
pub mod growth;
pub mod judgement;
pub mod line_reports;
pub mod line_sums;
pub mod naming;
pub mod question;
pub(crate) mod restricting;
pub mod symmetry;
pub mod wording;

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

pub use cell_summer::CellSummer;
use entry::Entry;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rank::compute_rank;
use sdsq_kernel::shape::{Scheme, Shape};

/// A grid of entries: a square, or the layers of a cube or loop. It need not be self-descriptive.
///
/// `Display` draws it with its sums, and `FromStr` reads it in any format.
///
/// ```
/// use sdsq::{Scheme, Square, check};
///
/// let square: Square = "x 2-x\n2-x x".parse()?;
/// assert_eq!((square.order(), square.variables()), (2, 1));
/// assert_eq!(square.rows()[0][1].to_string(), "2-x");
///
/// let cube = Square::new(Scheme::Cube, 2, [1, 2, 3, 4, 5, 6, 7, 8])?;
/// assert_eq!(cube.to_string().parse::<Square>()?, cube);
/// assert!(!check(&cube).valid);
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Square {
    #[doc(hidden)]
    pub shape: Shape,
    /// The distinct entries, each held by some cell. Storing each once keeps order 4000 at four bytes a cell, and lets
    /// cells be compared and counted by their indices, which are called labels.
    #[doc(hidden)]
    pub palette: Vec<Entry>,
    /// An index into `palette` for each cell, layer by layer and row by row.
    #[doc(hidden)]
    pub cells: Vec<u32>,
}

impl Square {
    /// Builds an ordinary square from its rows.
    ///
    /// ```
    /// # use sdsq::Square;
    /// assert!(Square::from_rows(&[[1, 2], [3, 4]]).is_ok());
    /// assert!(Square::from_rows(&[[1, 2]]).is_err());
    /// ```
    pub fn from_rows<Row: AsRef<[i64]>>(rows: &[Row]) -> Result<Square> {
        let shape = Shape::new(Scheme::Border, rows.len(), None)?;
        if let Some(index) = rows.iter().position(|row| row.as_ref().len() != rows.len()) {
            return Err(Error::input(format!(
                "row {} has {} entries, but there are {} rows",
                index + 1,
                rows[index].as_ref().len(),
                rows.len()
            )));
        }
        let mut values = Vec::with_capacity(shape.cell_count());
        for row in rows {
            values.extend_from_slice(row.as_ref());
        }
        Ok(Square::from_integers(shape, &values))
    }

    /// Builds a grid of any scheme from its entries, layer by layer and row by row. Their number gives a loop's length.
    ///
    /// ```
    /// # use sdsq::{Scheme, Square};
    /// assert_eq!(Square::new(Scheme::Loop, 1, [1, 2, 3])?.layers(), 3);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn new<E: Into<Entry>>(
        scheme: Scheme,
        order: usize,
        entries: impl IntoIterator<Item = E>,
    ) -> Result<Square> {
        let entries: Vec<Entry> = entries.into_iter().map(E::into).collect();
        Square::from_indexed(scheme, order, &entries, (0..entries.len() as u32).collect())
    }

    /// The reverse of [`Square::indexed`]. The entries may repeat, and need not all be used.
    ///
    /// ```
    /// # use sdsq::{Scheme, Square};
    /// let square = Square::from_indexed(Scheme::Border, 2, &[5.into(), 7.into()], vec![0, 1, 1, 0])?;
    /// assert_eq!(square, Square::from_rows(&[[5, 7], [7, 5]])?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn from_indexed(
        scheme: Scheme,
        order: usize,
        entries: &[Entry],
        cells: Vec<u32>,
    ) -> Result<Square> {
        let area = order.saturating_mul(order).max(1);
        let length = (scheme == Scheme::Loop).then_some(cells.len() / area);
        let shape = Shape::new(scheme, order, length)?;
        if cells.len() != shape.cell_count() {
            return Err(Error::input(format!(
                "a {shape} has {} entries, not {}",
                shape.cell_count(),
                cells.len()
            )));
        }
        if let Some(index) = cells.iter().find(|&&index| index as usize >= entries.len()) {
            return Err(Error::input(format!(
                "a cell has the index {index}, but there are {} entries",
                entries.len()
            )));
        }
        Ok(Square::from_labels(shape, entries, cells))
    }

    /// Which cell each line describes.
    ///
    /// ```
    /// # use sdsq::{Scheme, Square};
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(square.scheme(), Scheme::Border);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn scheme(&self) -> Scheme {
        self.shape.scheme
    }

    /// The number of layers of a cube or members of a loop, and otherwise 1.
    ///
    /// ```
    /// # use sdsq::{Scheme, Square};
    /// assert_eq!(Square::new(Scheme::Cube, 2, [0; 8])?.layers(), 2);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn layers(&self) -> usize {
        self.shape.layers
    }

    /// What it would be if it obeyed the rules, such as "self-descriptive cube of order 3".
    ///
    /// ```
    /// # use sdsq::Square;
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(square.noun(), "self-descriptive square of order 2");
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn noun(&self) -> String {
        self.shape.to_string()
    }

    /// The rows, layer after layer.
    ///
    /// ```
    /// # use sdsq::Square;
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(square.rows()[1][0].integer(), Some(3));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn rows(&self) -> Vec<Vec<&Entry>> {
        let entry_of = |&label: &u32| &self.palette[label as usize];
        let rows = self.cells.chunks(self.order());
        rows.map(|row| row.iter().map(entry_of).collect()).collect()
    }

    /// The different entries, and for each cell the index of its entry. Nothing is copied, which suits large squares.
    ///
    /// ```
    /// # use sdsq::Square;
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// let (entries, cells) = square.indexed();
    /// assert_eq!(entries[cells[3] as usize].integer(), Some(4));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn indexed(&self) -> (&[Entry], &[u32]) {
        (&self.palette, &self.cells)
    }

    /// The number of entries in a row.
    ///
    /// ```
    /// # use sdsq::Square;
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(square.order(), 2);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn order(&self) -> usize {
        self.shape.order
    }

    /// The rows, layer after layer, if every entry is a 64-bit integer.
    ///
    /// ```
    /// # use sdsq::Square;
    /// let square = Square::from_rows(&[[1, 2], [3, 4]])?;
    /// assert_eq!(square.to_rows(), Some(vec![vec![1, 2], vec![3, 4]]));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn to_rows(&self) -> Option<Vec<Vec<i64>>> {
        let values = self.to_integers()?;
        Some(values.chunks(self.order()).map(<[i64]>::to_vec).collect())
    }

    #[doc(hidden)]
    pub fn from_integers(shape: Shape, values: &[i64]) -> Square {
        let (distinct, cells) = intern_items(values.iter().copied());
        Square {
            shape,
            palette: distinct.into_iter().map(Entry::from).collect(),
            cells,
        }
    }

    /// Builds a square whose cells index `entries`, which may hold repeated or unused entries.
    #[doc(hidden)]
    pub fn from_labels(shape: Shape, entries: &[Entry], mut cells: Vec<u32>) -> Square {
        let mut distinct = Interner::new();
        // Hashing an entry is slow, so it is done once for each old label, not for each cell.
        let mut new_labels: Vec<Option<u32>> = vec![None; entries.len()];
        for cell in &mut cells {
            let old = *cell as usize;
            *cell = *new_labels[old].get_or_insert_with(|| distinct.intern_item(&entries[old]));
        }
        let palette = distinct.items.into_iter().cloned().collect();
        Square {
            shape,
            palette,
            cells,
        }
    }

    #[doc(hidden)]
    pub fn get_entry(&self, cell: usize) -> &Entry {
        &self.palette[self.cells[cell] as usize]
    }

    /// The cells in order, if every entry is a 64-bit integer.
    #[doc(hidden)]
    pub fn to_integers(&self) -> Option<Vec<i64>> {
        let values: Option<Vec<i64>> = self.palette.iter().map(Entry::integer).collect();
        let values = values?;
        Some(
            self.cells
                .iter()
                .map(|&label| values[label as usize])
                .collect(),
        )
    }

    /// The names that occur in the entries.
    #[doc(hidden)]
    pub fn variable_names(&self) -> BTreeSet<&String> {
        self.palette
            .iter()
            .flat_map(|entry| entry.terms.keys())
            .collect()
    }

    /// The number of independent variables: `x+y` used only as a whole counts once.
    ///
    /// ```
    /// # use sdsq::Square;
    /// assert_eq!("x+y 1\n2 -x-y".parse::<Square>()?.variables(), 1);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn variables(&self) -> usize {
        compute_rank(self.palette.iter().map(|entry| entry.terms.clone()))
    }

    /// The sums of any sets of cells, exactly.
    pub(crate) fn create_summer(&self) -> CellSummer<'_> {
        CellSummer::new(self)
    }
}

// Equal squares may order their palettes differently, so these go by the entries, not the labels.
impl PartialEq for Square {
    fn eq(&self, other: &Square) -> bool {
        self.shape == other.shape
            && (0..self.cells.len()).all(|cell| self.get_entry(cell) == other.get_entry(cell))
    }
}

impl Eq for Square {}

impl Hash for Square {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.shape.hash(state);
        for cell in 0..self.cells.len() {
            self.get_entry(cell).hash(state);
        }
    }
}

/// The distinct items in order of first appearance, and each item's index among them.
pub fn intern_items<T: Copy + Eq + Hash>(items: impl Iterator<Item = T>) -> (Vec<T>, Vec<u32>) {
    let mut distinct = Interner::new();
    let indices = items.map(|item| distinct.intern_item(item)).collect();
    (distinct.items, indices)
}

/// Numbers items in order of first appearance.
struct Interner<T> {
    items: Vec<T>,
    indices: FxHashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Interner<T> {
    fn new() -> Self {
        Interner {
            items: Vec::new(),
            indices: FxHashMap::default(),
        }
    }

    #[inline]
    fn intern_item(&mut self, item: T) -> u32 {
        *self.indices.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() as u32 - 1
        })
    }
}
