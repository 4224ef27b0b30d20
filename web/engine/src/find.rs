//! Answers a question.

use clap::Parser;
use sdsq::{
    Answer, Cancel, Error, Format, Objective, Options, Question, Record, Smallest, Writer, find,
    optimize, prove, prove_optimum, smallest,
};
use sdsq_args::ObjectiveArgs;
use serde_json::{Value, json};

use crate::command::{CommonFlags, parse_flags};
use crate::drawing::{build_drawing, write_to_string};
use crate::host;
use crate::wording::PageWording;

#[derive(Parser)]
#[command(no_binary_name = true)]
struct FindFlags {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[arg(long, conflicts_with_all = ["minimize", "maximize"])]
    smallest: bool,
}

#[derive(Clone)]
enum Goal {
    AnySquare,
    SmallestBound,
    Optimum(Objective),
}

#[derive(Clone)]
pub struct Search {
    flags: String,
    question: Question,
    goal: Goal,
    options: Options,
}

impl Search {
    /// Fails on every error in `flags` that can be seen without a search.
    pub fn parse(flags: &str) -> Result<Search, Error> {
        let parsed: FindFlags = parse_flags(flags)?;
        let question = parsed.common.build_question()?;
        let goal = match parsed.objective.parse_objective()? {
            Some(objective) => {
                objective.compile_circuit(&question)?;
                Goal::Optimum(objective)
            }
            None if parsed.smallest => Goal::SmallestBound,
            None => Goal::AnySquare,
        };
        Ok(Search {
            flags: flags.into(),
            question,
            goal,
            options: parsed.common.build_options(),
        })
    }

    /// The page stops work by ending its worker. So the reply that holds in that case is posted beforehand: first that
    /// of work which was interrupted at once, and then each better square.
    pub fn run_search(&self, needs_proof: bool) -> Result<Value, Error> {
        let cancel = Cancel::default();
        cancel.cancel();
        let interrupted = self.solve_question(false, &self.options.clone().cancel_on(&cancel))?;
        host::post_message(&json!({ "interim": interrupted }));

        let search = self.clone();
        let options = self.options.clone().on_improvement(move |optimum| {
            let (question, wording) = (&search.question, &search.get_wording());
            let reply = match &search.goal {
                Goal::Optimum(objective) => {
                    search.build_reply(&Record::optimum(question, objective, optimum, wording))
                }
                _ => search.build_reply(&Record::smallest(
                    question,
                    &Smallest::from(optimum),
                    wording,
                )),
            };
            // An error here will come again with the final reply.
            if let Ok(reply) = reply {
                host::post_message(&json!({ "interim": reply }));
            }
        });
        self.solve_question(needs_proof, &options)
    }

    fn solve_question(&self, needs_proof: bool, options: &Options) -> Result<Value, Error> {
        let (question, wording) = (&self.question, &self.get_wording());
        match &self.goal {
            Goal::AnySquare => {
                let outcome = if needs_proof { prove } else { find }(question, options)?;
                self.build_reply(&Record::answer(question, &outcome, wording))
            }
            Goal::SmallestBound => {
                let mut least = smallest(question, options)?;
                if needs_proof {
                    prove_least_bound(question, &mut least, options)?;
                }
                self.build_reply(&Record::smallest(question, &least, wording))
            }
            Goal::Optimum(objective) => {
                let optimum = if needs_proof { prove_optimum } else { optimize }(
                    question, objective, options,
                )?;
                self.build_reply(&Record::optimum(question, objective, &optimum, wording))
            }
        }
    }

    fn get_wording(&self) -> PageWording<'_> {
        PageWording { flags: &self.flags }
    }

    fn build_reply(&self, record: &Record) -> Result<Value, Error> {
        let mut reply = json!({
            "json": write_to_string(|out| record.write(out))?,
            "question": self.question.to_string(),
        });
        if let Some(square) = record.square() {
            let write_file = |format| {
                let writer = Writer::new(format).kinds(&self.question.kinds());
                write_to_string(|out| writer.square(out, square))
            };
            reply["square"] = json!({
                "drawing": build_drawing(&self.question, square)?,
                "svg": write_file(Format::Svg)?,
                "csv": write_file(Format::Csv)?,
            });
        }
        Ok(reply)
    }
}

/// Replaces the none that `least` rests on by the outcome of its proof.
fn prove_least_bound(
    question: &Question,
    least: &mut Smallest,
    options: &Options,
) -> Result<(), Error> {
    match least.bound {
        Some(bound) if least.is_least() => {
            least.below = Some(prove(&question.clone().bound(bound - 1)?, options)?)
        }
        None if least.outcome.answer == Answer::None => least.outcome = prove(question, options)?,
        _ => {}
    }
    Ok(())
}
