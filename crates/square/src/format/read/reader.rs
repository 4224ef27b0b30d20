//! The reader's public API.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::str::FromStr;

use super::document::Document;
use super::given::{self, FileConstraints};
use super::grid::{Grid, build_second_square_error};

use super::tokens::{Token, Tokens};
use super::whole::{self, Expected};

use crate::format::input::Input;
use crate::question::Question;
use crate::{Square, intern_items};
use sdsq_kernel::error::{Error, Result};

use sdsq_kernel::shape::{Scheme, Shape};

/// Reads squares in any format, which it tells by the content. `docs/formats.md` lists them.
///
/// ```
/// use sdsq::{Input, Reader};
///
/// let reading = Reader::default().read(&Input::bytes("2,0,0\n2,-2,1\n-2,3,2\n\n1"))?;
/// assert_eq!((reading.count(), reading.line(1)), (2, 5));
/// assert_eq!(reading.square(0)?.order(), 3);
/// assert!(reading.warnings().is_empty());
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Reader {
    scheme: Option<Scheme>,
    length: Option<usize>,
    /// Set if the input is read as the given cells of this shape.
    given_shape: Option<Shape>,
}

impl Reader {
    /// Reads grids of this scheme, rather than of the one that the input states, or else the border scheme.
    ///
    /// ```
    /// # use sdsq::{Input, Reader, Scheme};
    /// let reading = Reader::default().scheme(Scheme::Cube).read(&Input::bytes("1 2\n3 4\n\n5 6\n7 9"))?;
    /// assert_eq!(reading.only_square()?.layers(), 2);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn scheme(self, scheme: Scheme) -> Reader {
        Reader {
            scheme: Some(scheme),
            ..self
        }
    }

    /// Reads loops of so many members.
    ///
    /// ```
    /// # use sdsq::{Input, Reader, Scheme};
    /// let reading = Reader::default().length(2).read(&Input::bytes("[[[1]], [[2]]]"))?;
    /// assert_eq!(reading.only_square()?.scheme(), Scheme::Loop);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn length(self, length: usize) -> Reader {
        Reader {
            scheme: self.scheme.or(Some(Scheme::Loop)),
            length: Some(length),
            ..self
        }
    }

    /// Reads one grid of the question's shape for [`Reading::given_to`]: empty cells are open, and margins are kept.
    ///
    /// ```
    /// # use sdsq::{Input, Question, Reader};
    /// let reading = Reader::for_question(&Question::new(2)?).read(&Input::bytes("1,\n,"))?;
    /// assert_eq!(reading.count(), 1);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn for_question(question: &Question) -> Reader {
        Reader {
            scheme: Some(question.shape.scheme),
            length: question.shape.length(),
            given_shape: Some(question.shape),
        }
    }

    /// Every grid of the input, of which there is at least one.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 2\n3 4\n\n5"))?;
    /// assert_eq!(reading.count(), 2);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn read(self, input: &Input) -> Result<Reading> {
        Shape::new(self.scheme.unwrap_or(Scheme::Loop), 1, self.length)?;
        let reading =
            read_grids(&input.read_all()?, self).map_err(|cause| input.add_file_context(cause))?;
        Ok(Reading {
            name: input.name(),
            ..reading
        })
    }
}

/// The whole pipeline, from the bytes to the grids.
pub(super) fn read_grids(bytes: &[u8], reader: Reader) -> Result<Reading> {
    let mut warnings = Vec::new();
    let given_order = reader.given_shape.map(|shape| shape.order);
    let mut tokens = Tokens::default();
    let document = Document::open(bytes, given_order, &mut tokens, &mut warnings)?;
    let table = document.parse_table(&mut tokens)?;

    let (grids, mode) = match reader.given_shape {
        Some(shape) => {
            let (grid, constraints) = given::read_clues(table, shape, &mut tokens, &mut warnings)?;
            (vec![grid], ReadMode::Given(Box::new(constraints)))
        }
        None => {
            let expected = Expected {
                scheme: reader.scheme,
                length: reader.length,
            };
            let grids = whole::read_grids(table, expected, &mut tokens, &mut warnings)?;
            (grids, ReadMode::LatticeInteger(bytes.into()))
        }
    };
    warnings.extend(
        grids
            .iter()
            .find_map(|grid| grid.warn_of_parentheses(&tokens)),
    );
    Ok(Reading {
        grids,
        warnings,
        tokens: tokens.into_tokens(),
        name: None,
        mode,
    })
}

/// The grids of one input.
#[derive(Debug)]
pub struct Reading {
    grids: Vec<Grid>,
    warnings: Vec<String>,
    tokens: Vec<Token>,
    name: Option<String>,
    mode: ReadMode,
}

/// What the input was read as.
#[derive(Debug)]
enum ReadMode {
    /// Squares, without their margins. The bytes are kept in case they are read again as given cells after all.
    LatticeInteger(Box<[u8]>),
    Given(Box<FileConstraints>),
}

impl Reading {
    /// Each guess that the reader made and each stated sum that is wrong. Show these to the user.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 (2)\n3 4"))?;
    /// assert!(reading.warnings()[0].contains("read as negative"));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How many grids there are.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 2\n3 4\n\n5"))?;
    /// assert_eq!(reading.count(), 2);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn count(&self) -> usize {
        self.grids.len()
    }

    /// The line on which a grid begins. Panics if there is no grid of that index.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 2\n3 4\n\n5"))?;
    /// assert_eq!(reading.line(1), 4);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn line(&self, index: usize) -> usize {
        self.grids[index].location.line
    }

    /// A grid, which must have no open cell. Panics if there is no grid of that index.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 2\n3 4\n\n5"))?;
    /// assert_eq!(reading.square(1)?.to_rows(), Some(vec![vec![5]]));
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn square(&self, index: usize) -> Result<Square> {
        let grid = &self.grids[index];
        let (distinct, cells) = intern_items(grid.cells().map(|cell| cell.token));
        let mut palette = Vec::new();
        for token in distinct {
            let cause = match &self.tokens[token as usize] {
                Token::Entry(entry) => {
                    palette.push(entry.clone());
                    continue;
                }
                Token::FormWithValue { .. } => {
                    message![
                        "has both a form and a value; such cells go with ",
                        Message::setting("given")
                    ]
                }
                _ => message!["is open; open cells go with ", Message::setting("given")],
            };
            return Err(self.add_file_context(grid.build_cell_error(token, cause)));
        }
        Ok(Square::from_labels(grid.shape, &palette, cells))
    }

    /// The one square of an input that must not hold several.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// let reading = Reader::default().read(&Input::bytes("1 2\n3 4\n\n5"))?;
    /// assert!(reading.only_square().is_err());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn only_square(&self) -> Result<Square> {
        self.require_single_grid()?;
        self.square(0)
    }

    /// The question with the one grid of the input given, and the sums in its margins required.
    ///
    /// Read with [`Reader::for_question`] to have [`Reading::warnings`] name the text that constrains nothing.
    ///
    /// ```
    /// # use sdsq::{Input, Place, Question, Reader};
    /// let question = Question::new(2)?;
    /// let reading = Reader::for_question(&question).read(&Input::bytes(". .\n. 4"))?;
    /// assert_eq!(reading.given_to(question.clone())?, question.cell(Place::Corner, 4)?);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn given_to(&self, question: Question) -> Result<Question> {
        match &self.mode {
            ReadMode::Given(constraints) => {
                let clues = constraints.build_clues(&self.grids[0], &self.tokens, &question);
                clues
                    .map_err(|cause| self.add_file_context(cause))?
                    .add_to_question(question)
            }
            ReadMode::LatticeInteger(bytes) => {
                match read_grids(bytes, Reader::for_question(&question)) {
                    Ok(mut reading) => {
                        reading.name = self.name.clone();
                        reading.given_to(question)
                    }
                    Err(cause) => {
                        self.require_single_grid()?;
                        Err(self.add_file_context(cause))
                    }
                }
            }
        }
    }

    fn require_single_grid(&self) -> Result<()> {
        match self.grids.get(1) {
            Some(second) => Err(self.add_file_context(build_second_square_error(&second.location))),
            None => Ok(()),
        }
    }

    fn add_file_context(&self, cause: Error) -> Error {
        match &self.name {
            Some(name) => cause.in_file(name),
            None => cause,
        }
    }
}

impl FromStr for Square {
    type Err = Error;

    /// There is nobody to warn here, so what [`Reader`] would warn of is an error.
    fn from_str(text: &str) -> Result<Square> {
        let reading = read_grids(text.as_bytes(), Reader::default())?;
        match reading.warnings.first() {
            Some(warning) => Err(Error::input(warning.clone())),
            None => reading.only_square(),
        }
    }
}
