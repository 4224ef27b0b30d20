//! A question as a formula for another solver.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use sdsq_engine::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::lemma::Lemma;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_logic::formula::export::Export;
use sdsq_logic::formula::header::Header;
use sdsq_logic::formula::icnf::PlanCubes;
use sdsq_logic::formula::{Language, dimacs, make_missing_bound_error, select_pattern_encoding};
use sdsq_methods::proposals::Proposer;
use sdsq_runtime::work::Control;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// Without a bound, a grid with more open cells has too many patterns to give each its lemma.
const MAX_OPEN_CELLS: usize = 18;

/// Writes a question as a formula that has a model for each of its squares, and states the question in its comments.
/// Without an encoding, the language's best is taken. [`Encoder`] has more choices, and [`decode`](crate::decode) an example.
pub fn encode(
    question: &Question,
    language: Language,
    encoding: Option<Encoding>,
    options: &Options,
    out: &mut (dyn Write + Send),
) -> Result<()> {
    Encoder {
        encoding,
        ..Encoder::new(language)
    }
    .write(question, options, out)
}

/// How a question is written as a formula.
///
/// ```
/// use sdsq::{Encoder, Language, Objective, Options, Question};
///
/// let encoder = Encoder::new(Language::Wcnf).objective(Objective::maximize("frequency(0)")?).break_symmetry(true);
/// let mut formula = Vec::new();
/// encoder.write(&Question::new(3)?.bound(3)?, &Options::default(), &mut formula)?;
/// assert!(formula.starts_with(b"c sdsq "));
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Encoder {
    language: Language,
    encoding: Option<Encoding>,
    breaks_symmetry: bool,
    objective: Option<Objective>,
}

impl Encoder {
    /// The language's best encoding, with no symmetry break and no objective.
    pub fn new(language: Language) -> Encoder {
        Encoder {
            language,
            encoding: None,
            breaks_symmetry: false,
            objective: None,
        }
    }

    /// Chooses the encoding.
    pub fn encoding(self, encoding: Encoding) -> Encoder {
        Encoder {
            encoding: Some(encoding),
            ..self
        }
    }

    /// Adds the symmetry breaks that the question and the objective allow. The formula is then easier to refute, but
    /// keeps only some of the squares that are equivalent.
    pub fn break_symmetry(self, breaks_symmetry: bool) -> Encoder {
        Encoder {
            breaks_symmetry,
            ..self
        }
    }

    /// Adds an objective, which every language but DIMACS and iCNF takes.
    pub fn objective(self, objective: Objective) -> Encoder {
        Encoder {
            objective: Some(objective),
            ..self
        }
    }

    /// Writes the formula.
    pub fn write(
        &self,
        question: &Question,
        options: &Options,
        out: &mut (dyn Write + Send),
    ) -> Result<()> {
        self.write_when_built(question, options, Path::new("the output"), || Ok(out))
    }

    /// Writes the formula to a file. An existing file is replaced only once the formula has been built.
    pub fn write_file(
        &self,
        question: &Question,
        options: &Options,
        path: impl AsRef<Path>,
    ) -> Result<()> {
        let path = path.as_ref();
        let mut is_incomplete = path.symlink_metadata().is_err();
        let file = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(path)
            .map_err(Error::map_io_error(path))?;
        let written = self.write_when_built(question, options, path, || {
            if file.metadata()?.is_file() {
                is_incomplete = !path.is_symlink();
                file.set_len(0)?;
            }
            Ok(&file)
        });
        if written.is_err() && is_incomplete {
            // The error that is reported is the first one.
            let _ = std::fs::remove_file(path);
        }
        written
    }

    /// Calls `open` after every refusal that does not depend on the output. `name` is the output's, for errors.
    fn write_when_built<Output: Write + Send>(
        &self,
        question: &Question,
        options: &Options,
        name: &Path,
        open: impl FnOnce() -> std::io::Result<Output>,
    ) -> Result<()> {
        let control = options.start_control();
        let header = self.build_header(question)?;
        let encoded_question = header.build_encoded_question().to_presolved();
        let mut lemmas = Vec::new();
        if header.encoding.has_lemmas() {
            lemmas = find_lemmas(&encoded_question, options, &control)?;
        }
        let export = Export::build(&header, &lemmas)?;
        let mut cubes = None;
        if self.language == Language::Icnf {
            cubes = Some(control.run_job(|worker| PlanCubes::new(&encoded_question, worker))?);
        }
        let mut out = BufWriter::with_capacity(1 << 16, open().map_err(Error::map_io_error(name))?);
        export
            .write_formula(&mut out)
            .map_err(Error::map_io_error(name))?;
        if let Some(cubes) = cubes {
            control.run_job(|worker| {
                cubes.for_each_cube(worker, &mut |cube| {
                    dimacs::write_cube(&mut out, cube).map_err(Error::map_io_error(name))
                })
            })?;
        }
        out.flush().map_err(Error::map_io_error(name))
    }

    fn build_header(&self, question: &Question) -> Result<Header> {
        let presolved = question.to_presolved();
        let takes_patterns =
            presolved.effective_bound().is_none() && presolved.conditions().is_none();
        let encoding = match (self.encoding, self.language) {
            (Some(encoding), _) if encoding.has_lemmas() => {
                return Err(Error::usage(message![
                    format!("{encoding} cannot be chosen: "),
                    Message::setting_with("format", "dimacs"),
                    " takes patterns by itself if there is no ",
                    Message::setting("bound"),
                    " and no ",
                    Message::setting("encoding")
                ]));
            }
            (Some(encoding), Language::Smtlib) if encoding.is_smt() => encoding,
            (Some(encoding), _) => encoding.select_version(question),
            (None, Language::Dimacs) if takes_patterns => select_pattern_encoding(&presolved),
            (None, Language::Smtlib) if self.objective.is_some() => Encoding::Smt3,
            (None, Language::Smtlib) => Encoding::Smt2.select_version(question),
            (None, Language::Minizinc) => Encoding::Minizinc,
            (None, _) => Encoding::Network.select_version(question),
        };
        let header = Header {
            question: question.clone(),
            encoding,
            language: self.language,
            breaks_symmetry: self.breaks_symmetry,
            objective: self.objective.clone(),
        };
        header.validate_header()?;
        Ok(header)
    }
}

/// Every pattern without a solution gets its lemma. So each model that is left is the pattern of a square.
fn find_lemmas(question: &Question, options: &Options, control: &Control) -> Result<Vec<Lemma>> {
    let open_cells = question.shape.cell_count() - question.givens().count();
    if open_cells > MAX_OPEN_CELLS
        && question
            .find_infeasibility(&question.build_rules())
            .is_none()
    {
        return Err(make_missing_bound_error(&format!(
            "with over {MAX_OPEN_CELLS} open cells the patterns are too many, so a CNF formula"
        )));
    }
    control.announce_activity("finding the lemmas", 0);
    control.run_job(|worker| {
        let mut proposer = Proposer::new(question, options.engine.pattern_backend(), worker)?;
        while let Some(proposal) = proposer.find_next_solvable(worker)? {
            proposer.block_proposal(&proposal);
        }
        Ok(proposer.lemmas)
    })
}
