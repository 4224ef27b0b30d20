//! Reads a formula that `encode` wrote.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use sdsq_engine::{Answer, Outcome};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::lemma::Lemma;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_logic::formula::Language;
use sdsq_logic::formula::header::Header;
use sdsq_logic::formula::lemma_comments::parse_lemmas;
use sdsq_square::expression::objective::Objective;
use sdsq_square::format::input::Input;
use sdsq_square::format::read::read_normalized_text;
use sdsq_square::question::Question;

/// More than the largest formula that `encode` writes.
const MAX_FORMULA_BYTES: u64 = 3_000_000_000;

/// What a formula from [`encode`](crate::encode) says of itself. The formula is rebuilt from that, and the file's own
/// text serves only to notice edits.
#[derive(Clone)]
pub struct FormulaHeader {
    pub(super) header: Header,
    /// Those of a pattern formula, which are not checked yet.
    pub(super) lemmas: Vec<Lemma>,
    pub(super) text: Arc<String>,
}

impl fmt::Debug for FormulaHeader {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.header.fmt(f)
    }
}

impl FormulaHeader {
    /// Reads a formula.
    pub fn read(formula: &Input) -> Result<FormulaHeader> {
        let source = formula.open()?;
        FormulaHeader::from_source(source).map_err(|cause| formula.add_file_context(cause))
    }

    fn from_source(source: impl Read) -> Result<FormulaHeader> {
        let mut bytes = Vec::new();
        let read = source.take(MAX_FORMULA_BYTES + 1).read_to_end(&mut bytes);
        if read.map_err(|cause| Error::input(cause.to_string()))? as u64 > MAX_FORMULA_BYTES {
            return Err(Error::limit("the formula is over the limit of 3 GB"));
        }
        let text = decode_text(&bytes)?;
        let header = Header::parse_text(&text)?;
        let certificate_error = || {
            Error::input(message![
                "it is part of a certificate, which ",
                Message::call("verify"),
                " checks"
            ])
        };
        if !header.is_exportable() {
            return Err(certificate_error());
        }
        header.validate_header().map_err(|cause| {
            Error::input(message!["its header is inconsistent: ", cause.message()])
        })?;
        let mut lemmas = Vec::new();
        if header.encoding.has_lemmas() {
            lemmas = parse_lemmas(&text)?.ok_or_else(certificate_error)?;
        }
        Ok(FormulaHeader {
            header,
            lemmas,
            text: Arc::new(text),
        })
    }

    /// The question that the formula asks.
    pub fn question(&self) -> &Question {
        &self.header.question
    }

    /// How it asks it.
    pub fn encoding(&self) -> Encoding {
        self.header.encoding
    }

    /// The language of the file.
    pub fn language(&self) -> Language {
        self.header.language
    }

    /// Whether it was written with symmetry breaks, as every formula of release 0.1 was.
    pub fn breaks_symmetry(&self) -> bool {
        self.header.breaks_symmetry
    }

    /// The objective, if it has one.
    pub fn objective(&self) -> Option<&Objective> {
        self.header.objective.as_ref()
    }

    /// The value of the objective on the square that was decoded, if there are both.
    pub fn evaluate_objective(&self, outcome: &Outcome) -> Result<Option<i64>> {
        match (self.objective(), &outcome.answer) {
            (Some(objective), Answer::Found(square)) => objective.evaluate(square),
            _ => Ok(None),
        }
    }
}

/// The text of a file in UTF-8 or UTF-16, character for character. The reader for typed text would turn look-alikes
/// such as a full-width `ｘ` into `x`, and so make one letter out of two.
fn decode_text(bytes: &[u8]) -> Result<String> {
    // A byte order mark overrules UTF-8.
    let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
    if text.contains('\0') {
        // It is in a rarer encoding, or it is no text. That reader can tell which.
        return read_normalized_text(bytes);
    }
    Ok(text.into_owned())
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::api::encoding::encode;
    use sdsq_engine::options::Options;
    use sdsq_kernel::shape::Kind;
    use sdsq_runtime::work::Random;
    use sdsq_square::entry::Entry;

    /// Characters of one to four bytes. The full-width `ｘ` must stay apart from `x`.
    const CHARACTERS: [char; 9] = ['x', 'c', 'ｘ', 'é', 'α', 'я', 'ש', '漢', '𝑥'];

    fn generate_random_letter(random: &mut Random) -> String {
        let length = *[1, 1, 2, 5, 40].choose(random).unwrap();
        (0..length)
            .map(|_| CHARACTERS.choose(random).unwrap())
            .collect()
    }

    fn generate_random_question(random: &mut Random) -> Question {
        let order = random.random_range(2..=3);
        let letters = [
            generate_random_letter(random),
            generate_random_letter(random),
        ];
        let mut cells = Vec::new();
        for _ in 0..order * order {
            let letter = letters.choose(random).unwrap();
            let text = match random.random_range(0..6) {
                0 => Some(random.random_range(-2..=2).to_string()),
                1 => Some(format!("{letter}+1")),
                2 | 3 => Some(letter.clone()),
                _ => None,
            };
            cells.push(text.map(|text| Entry::parse(&text).unwrap()));
        }
        let mut question = Question::new(order).unwrap().bound(2).unwrap();
        if random.random_bool(0.3) {
            question = question.kind(Kind::Magic).unwrap();
        }
        if random.random_bool(0.3) {
            question = question.avoid(&[random.random_range(-999..999)]).unwrap();
        }
        question.given_entries(cells).unwrap()
    }

    #[test]
    fn every_question_comes_back_from_its_formula() {
        let mut random = Random::seed_from_u64(18);
        for _ in 0..150 {
            let question = generate_random_question(&mut random);
            for language in Language::ALL {
                let mut formula = Vec::new();
                encode(&question, language, None, &Options::default(), &mut formula).unwrap();
                let header = FormulaHeader::read(&Input::bytes(formula)).unwrap();
                assert_eq!(header.question(), &question, "{language}");
                assert_eq!(header.language(), language);
            }
        }
    }

    #[test]
    fn a_header_keeps_its_letters_in_utf_16() {
        let mut random = Random::seed_from_u64(19);
        for _ in 0..50 {
            let question = generate_random_question(&mut random);
            let header = Header::with_symmetry_breaks(&question, Encoding::Network).to_comments();
            let text = format!("\u{feff}{}", header.replace('\n', "\r\n"));
            let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let read = FormulaHeader::read(&Input::bytes(bytes)).unwrap();
            assert_eq!(read.question(), &question);
        }
    }
}
