//! The two certificates of an optimum: `found` has the best square, and `none` refutes any better one. Once
//! both are there, a `claim.json` beside them states the optimum.

use super::case_directories::read_parts;
use super::claim::Claim;
use super::output_directory::{
    Strength, build_refusal, create_staging_directory, read_stored_claim,
};
use super::store::Store;
use super::verify::check_claim;
use super::{CLAIM_FILE, FOUND_DIRECTORY, NONE_DIRECTORY, list_file_names};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Control;
use sdsq_square::Square;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// An output directory that is new, empty, or holds the result of an earlier run of the same optimization.
pub struct OptimumStore {
    whole: Store,
    found: Store,
    /// For the refutation of any better square, or of the question itself.
    pub none: Store,
    /// The valid certificate that an earlier run left in `found`.
    stored: Option<Claim>,
}

impl OptimumStore {
    /// `is_related` says whether a stored certificate's question is one that this optimization asks. Without an output
    /// directory nothing is saved.
    pub fn open(store: &Store, is_related: impl Fn(&Question) -> bool) -> Result<OptimumStore> {
        let mut optimum = OptimumStore {
            found: store.join(FOUND_DIRECTORY),
            whole: store.clone(),
            none: store.join(NONE_DIRECTORY),
            stored: None,
        };
        store.check_writable()?;
        let Some(directory) = store.directory.as_ref().filter(|path| path.exists()) else {
            return Ok(optimum);
        };
        for name in list_file_names(directory).map_err(Error::map_io_error(directory))? {
            // Whether it is related shows in `none`.
            if name == CLAIM_FILE
                && Claim::read_claim(directory).is_ok_and(|claim| claim.optimum().is_some())
            {
                continue;
            }
            if name != FOUND_DIRECTORY && name != NONE_DIRECTORY {
                let cause = format!("holds something else ({name})");
                return Err(build_refusal(directory, &cause));
            }
            let path = directory.join(&name);
            let Some(claim) = read_stored_claim(&path)? else {
                continue;
            };
            if !is_related(claim.question())
                || Strength::from_claim(&claim) > Strength::Existence
                || claim.square().is_some() != (name == FOUND_DIRECTORY)
            {
                let cause = "holds a certificate of another question";
                return Err(build_refusal(&path, cause));
            }
            if name == FOUND_DIRECTORY
                && check_claim(&claim, &path, &Control::new_unlimited()).is_ok()
            {
                optimum.stored = Some(claim);
            }
        }
        Ok(optimum)
    }

    /// Writes the claim that `value` is optimal. `found` and `none` must have been saved, which has checked them.
    pub fn write_claim(
        &self,
        question: &Question,
        objective: &Objective,
        square: &Square,
        value: i64,
    ) -> Result<()> {
        self.whole.save_or_report(|store| {
            let Some(directory) = &store.directory else {
                return Ok(());
            };
            let claim = Claim::from_optimum(question, objective, square, value);
            read_parts(&claim, directory).map_err(|cause| {
                build_refusal(directory, &format!("lacks a part of the optimum ({cause})"))
            })?;
            let staging = create_staging_directory(directory)?;
            let (pinned_plan, target) =
                (staging.path().join(CLAIM_FILE), directory.join(CLAIM_FILE));
            std::fs::write(&pinned_plan, claim.to_json())
                .and_then(|()| std::fs::rename(&pinned_plan, &target))
                .map_err(Error::map_io_error(&target))
        })
    }

    /// Saves `square` in `found`, unless `is_better` says that the square of an earlier run is better. The search has
    /// ended by now, so this has no timeout.
    pub fn save_square(
        &self,
        question: &Question,
        square: &Square,
        is_better: impl Fn(&Square) -> bool,
    ) -> Result<()> {
        let Some(stored) = &self.stored else {
            return self
                .found
                .save_square(question, square, &Control::new_unlimited());
        };
        if stored.square().is_some_and(is_better) {
            return Ok(());
        }
        let store = Store {
            replaced_question: Some(stored.question().clone()),
            ..self.found.clone()
        };
        store.save_square(question, square, &Control::new_unlimited())
    }
}
