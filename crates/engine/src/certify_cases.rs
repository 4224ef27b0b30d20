//! Proves a none in parts, side by side, and keeps each part as it is finished.
//!
//! A question about concentric squares has a cover and one case for each core. Any other question is a single part.
//! The parts are numbered alike in every process, so shards can share them out without waiting for the cover.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use super::certify::{build_refutation, refute_within_bound};
use super::certify_list::certify_list;
use super::options::{Options, Share};
use sdsq_kernel::core_cases::{build_case_questions, build_cover_question};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::listed::{List, MAX_LISTED, Symmetry, compute_normal_form};
use sdsq_logic::certificate::COVER_DIRECTORY;
use sdsq_logic::certificate::case_directories::format_case_path;
use sdsq_logic::certificate::claim::Claim;
use sdsq_logic::certificate::saved_parts::SavedParts;
use sdsq_logic::certificate::store::Store;
use sdsq_logic::temp_files::create_temp_directory;
use sdsq_methods::engines::Engine;
use sdsq_methods::every_square;
use sdsq_runtime::work::{Control, HAS_FILES, WorkDistributor};
use sdsq_square::question::Question;

/// Where the certificate of a question that is not split is kept.
const WHOLE_DIRECTORY: &str = "whole";
/// Up to this bound one formula proves a none of order 5 in good time.
const MAX_SINGLE_FORMULA_BOUND: i64 = 4;
/// Beyond this bound the cores of order 4 are too many to list with a proof.
const MAX_BOUND_AT_ORDER_6: i64 = 6;

enum Task {
    Cover(List),
    Refute(Question),
}

struct Job {
    place: String,
    task: Task,
}

/// Whether the question has a cover that is within reach.
fn can_split(question: &Question) -> bool {
    let has_few_cores = match question.order() {
        5 => true,
        6 => question
            .effective_bound()
            .is_some_and(|bound| bound <= MAX_BOUND_AT_ORDER_6),
        _ => false,
    };
    let is_plain = question
        .explain_infeasibility(&question.build_rules())
        .is_some();
    has_few_cores && !is_plain && build_cover_question(question).is_ok()
}

/// Whether cases are likely to be quicker than one formula. Constraints tend to make that one easy.
pub(super) fn prefers_cases(question: &Question) -> bool {
    let is_wide = question
        .effective_bound()
        .is_none_or(|bound| bound > MAX_SINGLE_FORMULA_BOUND);
    HAS_FILES && is_wide && question.is_basic() && can_split(question)
}

/// Proves the parts of this share that are not kept yet, and returns how many are left to other shards. If that is
/// 0, the whole certificate has been checked, and saved if it is requested.
pub(super) fn prove_in_parts(
    question: &Question,
    options: &Options,
    control: &Control,
) -> Result<usize> {
    let scratch;
    let (directory, share) = match &options.results {
        Some(results) => (results.directory.as_path(), results.share),
        None => {
            scratch = create_temp_directory()?;
            (scratch.path(), Share::ALL)
        }
    };
    let kept = SavedParts::open(directory, question)?;
    let is_split = can_split(question);
    let jobs = if is_split {
        create_core_jobs(question, control)?
    } else {
        vec![Job {
            place: WHOLE_DIRECTORY.into(),
            task: Task::Refute(question.clone()),
        }]
    };

    let in_share = jobs.iter().skip(share.first).step_by(share.step);
    let due = in_share
        .filter(|job| !kept.has_part(&job.place))
        .collect_vec();
    run_jobs(&due, &kept, options.engine, control)?;
    let left = jobs.iter().filter(|job| !kept.has_part(&job.place)).count();
    if left > 0 {
        return Ok(left);
    }

    control.announce_activity("checking the proof", 0);
    let checked = if is_split {
        let claim = Claim::from_cases(question);
        let saved = options.store.save_copy(&claim, kept.directory(), control);
        saved.and_then(|()| kept.write_claim(&claim))
    } else {
        save_whole(
            question,
            &directory.join(WHOLE_DIRECTORY),
            &options.store,
            control,
        )
    };
    match checked {
        Ok(()) => Ok(0),
        // Passed on as a rejection, it would read as the opposite answer.
        Err(Error::Rejected(cause)) => Err(Error::input(format!(
            "a part that is kept in {} cannot be used, so remove it and run again: {cause}",
            directory.display()
        ))),
        Err(other) => Err(other),
    }
}

fn save_whole(
    question: &Question,
    directory: &Path,
    store: &Store,
    control: &Control,
) -> Result<()> {
    let claim = Claim::read_claim(directory)?;
    if !claim.refutes_question(question) {
        return Err(Error::rejected(format!(
            "{WHOLE_DIRECTORY} makes another claim"
        )));
    }
    store.save_copy(&claim, directory, control)
}

/// The cover comes first, since it takes the longest.
fn create_core_jobs(question: &Question, control: &Control) -> Result<Vec<Job>> {
    control.announce_activity("listing the cores", 0);
    let of_cores = Question::from(build_cover_question(question)?);
    let mut cores = BTreeSet::new();
    control.run_job(|worker| {
        every_square::enumerate_by_patterns::<Error>(&of_cores, worker, &mut |cells| {
            cores.insert(compute_normal_form(of_cores.order(), cells));
            Ok(())
        })
    })?;
    debug_assert!(cores.len() <= MAX_LISTED);
    let cover = List::new(&of_cores, Symmetry::Equivalence, &Vec::from_iter(cores))?;
    let cases = build_case_questions(question, &cover)
        .map(|cases| cases.into_iter().map(Question::from))
        .map_err(|cause| {
            Error::unsettled(format!(
                "the engine found no square, but that cannot be proved: {cause}"
            ))
        })?;

    let mut jobs = vec![Job {
        place: COVER_DIRECTORY.into(),
        task: Task::Cover(cover),
    }];
    for (index, case) in cases.into_iter().enumerate() {
        jobs.push(Job {
            place: format_case_path(index),
            task: Task::Refute(case),
        });
    }
    Ok(jobs)
}

fn run_jobs(jobs: &[&Job], kept: &SavedParts, engine: Engine, control: &Control) -> Result<()> {
    control.announce_activity("proving the cases", jobs.len() as u64);
    // Each job reports to a display of its own, which nobody reads.
    let within_job = Control {
        threads: (control.threads / jobs.len().max(1)).max(1),
        progress: Default::default(),
        ..control.clone()
    };
    let distributor = WorkDistributor::default();
    control.run_on_all_threads(|worker| {
        let mut claim_next = distributor.create_claimer();
        for job in jobs.iter().filter(|_| claim_next()) {
            // Another process may have done it by now.
            if !kept.has_part(&job.place) {
                kept.save_part(&job.place, |store| {
                    job.prove_part(engine, store, &within_job)
                })?;
            }
            worker.count_case();
            worker.tick(10_000_000)?;
        }
        Ok(())
    })?;
    Ok(())
}

impl Job {
    fn prove_part(&self, engine: Engine, store: &Store, control: &Control) -> Result<()> {
        let question = match &self.task {
            Task::Cover(list) => {
                let cores = list.classes.iter().cloned().collect_vec();
                return certify_list(list, &cores, engine, store, control);
            }
            Task::Refute(question) => question,
        };
        // Around a given core a narrow bound leaves little to try, and a race would only halve the speed.
        let is_narrow = question
            .effective_bound()
            .is_some_and(|bound| bound <= MAX_BOUND_AT_ORDER_6);
        let refutation = if is_narrow && self.place != WHOLE_DIRECTORY {
            control.run_job(|worker| refute_within_bound(question, engine.backend(), worker))?
        } else {
            build_refutation(question, None, engine, control)?
        };
        let saved = store.save_refutation(question, &refutation, control);
        saved.map_err(|cause| match cause {
            Error::Rejected(cause) => {
                Error::solver(format!("a case's proof cannot be used: {cause}"))
            }
            other => other,
        })
    }
}
