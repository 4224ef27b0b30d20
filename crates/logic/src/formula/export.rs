//! Builds the formula that a header describes, and writes it in its language. `encode` and `decode` both do this.

use std::io::{self, Write};

use super::header::Header;
use super::weighted::{Cost, Opb, write_wcnf};
use super::{Language, dimacs, lemma_comments, minizinc, require_bound, size, smt};
use sdsq_kernel::condition::network::{encode_nodes, estimate_clauses};
use sdsq_kernel::condition::objective::Sense;
use sdsq_kernel::constraint::{Constraint, Rearrangement};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::lemma::Lemma;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::network;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

pub struct Export<'a> {
    header: &'a Header,
    lemmas: &'a [Lemma],
    pub content: Content,
}

pub enum Content {
    /// DIMACS, iCNF without its cubes, WCNF or OPB.
    Clauses(Formula, Option<Cost>),
    /// SMT-LIB or MiniZinc, without the header.
    Text(String),
}

impl Header {
    /// False for an encoding that only certificates use.
    pub fn is_exportable(&self) -> bool {
        !get_languages(self.encoding).is_empty()
    }

    /// Fails unless the language takes the encoding and the objective.
    pub fn validate_header(&self) -> Result<()> {
        let encoding = self.encoding;
        let languages = get_languages(encoding);
        if !self.is_exportable() {
            return Err(Error::usage(message![
                format!("only certificates use {encoding}: see "),
                Message::call("verify"),
                " with ",
                Message::setting("unpack")
            ]));
        }
        if !languages.contains(&self.language) {
            return Err(Error::usage(message![
                Message::setting_with("encoding", encoding),
                " goes with ",
                list_languages(languages),
                " only"
            ]));
        }
        let Some(objective) = &self.objective else {
            return Ok(());
        };
        let setting = Message::setting(objective.record().sense.name());
        if matches!(self.language, Language::Dimacs | Language::Icnf) {
            let languages = [
                Language::Wcnf,
                Language::Opb,
                Language::Smtlib,
                Language::Minizinc,
            ];
            return Err(Error::usage(message![
                Message::setting_with("format", self.language),
                " has no objective: ",
                setting,
                " goes with ",
                list_languages(&languages)
            ]));
        }
        if matches!(encoding, Encoding::Smt1 | Encoding::Smt2) {
            return Err(Error::usage(message![
                Message::setting_with("encoding", encoding),
                " cannot express ",
                setting
            ]));
        }
        objective.compile_circuit(&self.question).map(drop)
    }

    /// Whether the formula has symmetry breaks. They could cut off the optimum of an objective that is not invariant.
    fn has_symmetry_breaks(&self) -> bool {
        let is_invariant = |objective: &Objective| {
            // Invariance is decided on the structure of a condition, and this one keeps the objective as one node.
            let probe = Question::from_shape(self.question.shape)
                .condition(&format!("frequency({}) > 0", objective.record().expression));
            let rearrangements = [Rearrangement::Transposition, Rearrangement::LinePermutation];
            probe.is_ok_and(|probe| {
                rearrangements
                    .into_iter()
                    .all(|rearrangement| probe.is_invariant_under(rearrangement))
            })
        };
        self.breaks_symmetry && self.objective.as_ref().is_none_or(is_invariant)
    }

    /// The question from which the formula is built. Line sums that are all open ask nothing, but like any positional
    /// constraint they turn off every symmetry break.
    pub fn build_encoded_question(&self) -> Question {
        let question = self.question.clone();
        if self.has_symmetry_breaks() || !question.row_sums().is_empty() {
            return question;
        }
        let open = vec![None; question.shape.cell_count() / question.order()];
        question.with_constraint(Constraint::LineSums {
            rows: open.clone(),
            columns: open,
        })
    }
}

/// The languages in which an encoding can be exported.
fn get_languages(encoding: Encoding) -> &'static [Language] {
    match encoding {
        Encoding::Network | Encoding::Network2 => &[
            Language::Dimacs,
            Language::Icnf,
            Language::Wcnf,
            Language::Opb,
        ],
        Encoding::Reference | Encoding::Reference2 | Encoding::Patterns | Encoding::Patterns2 => {
            &[Language::Dimacs]
        }
        Encoding::Smt1 | Encoding::Smt2 | Encoding::Smt3 => &[Language::Smtlib],
        Encoding::Minizinc => &[Language::Minizinc],
        _ => &[],
    }
}

fn list_languages(languages: &[Language]) -> Message {
    let mut others = String::new();
    for (index, language) in languages.iter().enumerate().skip(1) {
        let separator = if index + 1 == languages.len() {
            " or"
        } else {
            ","
        };
        others += &format!("{separator} {language}");
    }
    message![Message::setting_with("format", languages[0]), others]
}

impl<'a> Export<'a> {
    /// `header` must be valid. Only a pattern encoding takes `lemmas`, and each is checked.
    pub fn build(header: &'a Header, lemmas: &'a [Lemma]) -> Result<Export<'a>> {
        let encoding = header.encoding;
        let objective = header.objective.as_ref();
        let question = header.build_encoded_question();
        let content = match (header.language, objective) {
            (Language::Smtlib, _) => {
                Content::Text(smt::write_script(&question, encoding, objective)?)
            }
            (Language::Minizinc, _) => Content::Text(minizinc::write_model(
                &header.question,
                objective,
                header.has_symmetry_breaks(),
            )?),
            (_, Some(objective)) => build_with_objective(&question.to_presolved(), objective)?,
            (_, None) => {
                if !encoding.has_lemmas() {
                    require_bound(&question)?;
                }
                size::check_formula_size(&question, encoding)?;
                Content::Clauses(
                    Formula::from_model(&question, encoding, lemmas.iter().cloned().map(Ok))?,
                    None,
                )
            }
        };
        Ok(Export {
            header,
            lemmas,
            content,
        })
    }

    /// Writes all but the cubes of iCNF.
    pub fn write_formula(&self, out: &mut dyn Write) -> io::Result<()> {
        let (formula, cost) = match &self.content {
            Content::Clauses(formula, cost) => (formula, cost.as_ref()),
            Content::Text(text) => {
                self.write_header(out)?;
                return out.write_all(text.as_bytes());
            }
        };
        let (language, cnf) = (self.header.language, &formula.cnf);
        let opb = (language == Language::Opb).then(|| Opb::new(cnf, cost));
        if let Some(opb) = &opb {
            opb.write_size_line(out)?;
        }
        self.write_header(out)?;
        let has_values = !self.header.encoding.has_lemmas();
        if has_values {
            dimacs::write_variable_map(
                out,
                language.comment_prefix(),
                formula,
                self.header.question.order(),
            )?;
        } else {
            out.write_all(lemma_comments::format_lemmas(self.lemmas).as_bytes())?;
        }
        dimacs::write_sections(out, language.comment_prefix(), cnf)?;
        match (language, opb) {
            (_, Some(opb)) => return opb.write_body(out),
            (Language::Wcnf, _) => return write_wcnf(out, cnf, cost),
            (Language::Icnf, _) => writeln!(out, "p inccnf")?,
            _ => writeln!(out, "{}", dimacs::format_problem_line(cnf))?,
        }
        if language == Language::Dimacs && has_values && !formula.cells.is_empty() {
            dimacs::write_projection(out, formula)?;
        }
        dimacs::write_clauses(out, cnf)
    }

    pub fn to_text(&self) -> String {
        let mut bytes = Vec::new();
        self.write_formula(&mut bytes)
            .expect("writing to memory cannot fail");
        String::from_utf8(bytes).expect("only strings are written")
    }

    fn write_header(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.header.to_comments().as_bytes())?;
        let is_reference = matches!(
            self.header.encoding,
            Encoding::Reference | Encoding::Reference2
        );
        let label = if self.header.has_symmetry_breaks() && !is_reference {
            "The symmetry breaks below may remove squares, so do not count the models or add constraints."
        } else {
            "There are no symmetry breaks: every square of the question has a model."
        };
        writeln!(out, "{} {label}", self.header.language.comment_prefix())
    }
}

/// The network encoding, and after it the clauses that define the objective as a number.
fn build_with_objective(question: &Question, objective: &Objective) -> Result<Content> {
    let bound = require_bound(question)?;
    let rules = question.build_rules();
    if question.find_infeasibility(&rules).is_some() {
        return Ok(Content::Clauses(Formula::new_contradiction(), None));
    }
    size::check_formula_size(question, Encoding::Network2)?;
    let (circuit, node) = objective.compile_circuit(question)?;
    let live_nodes = circuit.collect_reachable(&[node.value, node.is_defined]);
    let objective_size =
        estimate_clauses(&circuit, &live_nodes, question.shape.cell_count(), bound)?;
    size::check_clause_count(size::estimate_network(question, &rules, bound) + objective_size)?;

    let (mut formula, symbols) = network::encode_question(question, &rules, bound);
    formula.cnf.begin_section("objective");
    let numbers = encode_nodes(&mut formula.cnf, &rules, &symbols, &circuit, &live_nodes);
    formula
        .cnf
        .add_clause([numbers[&node.is_defined].get_at_least_literal(1)]);
    let cost = Cost::new(
        &numbers[&node.value],
        objective.record().sense == Sense::Maximize,
    );
    Ok(Content::Clauses(formula, Some(cost)))
}
