//! Normal forms, and whether two squares are the same.

use std::collections::BTreeMap;

use sdsq_engine::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;
use sdsq_square::{Square, symmetry};

/// What [`compare_squares`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// How to get the second square from the first, if they are equivalent.
    pub reordering: Option<Reordering>,
    /// Whether they hold the same entries equally often.
    pub anagrams: bool,
}

/// Transpose or not, then take the rows and the columns in these orders, then rename the variables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reordering {
    /// Whether to transpose first.
    pub transpose: bool,
    /// The old index of each new row, from 0.
    pub rows: Vec<usize>,
    /// The old index of each new column, from 0.
    pub columns: Vec<usize>,
    /// The new name of each variable.
    pub renaming: BTreeMap<String, String>,
}

/// The standard normal form of a self-descriptive square. It may lack the square's kinds, but for minimal.
///
/// ```
/// use sdsq::{Square, compare, normalize};
///
/// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
/// let swapped = Square::from_rows(&[[2, -2, 1], [2, 0, 0], [-2, 3, 2]])?;
/// assert_eq!(normalize(&square)?, normalize(&swapped)?);
/// assert_eq!(compare(&square, &swapped)?.reordering.unwrap().rows, [1, 0, 2]);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn normalize(square: &Square) -> Result<Square> {
    build_plain_question(square)?
        .confirm_square(symmetry::compute_normal_form(square).0, "normalizing")
}

/// Whether two self-descriptive squares are equivalent or anagrams, up to the names of their variables. See
/// [`normalize`] for an example.
pub fn compare(a: &Square, b: &Square) -> Result<Comparison> {
    compare_with_options(a, b, &Options::default())
}

/// [`compare_squares`] with a timeout or cancellation, either of which ends it with [`Error::Stopped`].
///
/// ```
/// use std::time::Duration;
/// use sdsq::{Options, Square, compare_with_options};
///
/// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
/// let options = Options::default().timeout(Duration::from_secs(60));
/// assert!(compare_with_options(&square, &square, &options)?.anagrams);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn compare_with_options(a: &Square, b: &Square, options: &Options) -> Result<Comparison> {
    let control = options.start_control();
    build_plain_question(a).and(build_plain_question(b))?;
    let found = control.run_job(|worker| symmetry::compare::compare_squares(a, b, worker))?;
    let reordering = found.equivalence.map(|(moves, renaming)| Reordering {
        transpose: moves.transposed,
        rows: moves.rows,
        columns: moves.columns,
        renaming,
    });
    Ok(Comparison {
        reordering,
        anagrams: found.anagrams,
    })
}

fn build_plain_question(square: &Square) -> Result<Question> {
    match square.scheme() {
        Scheme::Border => Question::validate_square(square, &[]),
        scheme => Err(Error::usage(format!(
            "equivalence is defined for the border scheme, not the {scheme} scheme"
        ))),
    }
}
