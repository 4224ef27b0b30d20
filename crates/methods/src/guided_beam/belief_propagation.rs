//! Loopy belief propagation on the factor graph whose variables are the open cells and whose factors are the equations.
//!
//! An equation's message to a cell is, for each label, the probability that the other cells' terms make up the rest of the
//! target. One forward and one backward convolution give the messages to all cells. A cell outside the line only tells
//! the equation's own label from the others, so its message is a single ratio.

use itertools::Itertools;
use sdsq_cases::cell_order::FillStep;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

use super::distribution::Distribution;
use super::equations::EquationSystem;

/// Keeps every message positive, so that it can be divided out of a belief.
const MIN_MESSAGE: f64 = 1e-9;

pub(super) struct Beliefs {
    /// By step and label, the probability that the step's cell holds the label.
    pub marginals: Vec<Vec<f64>>,
    /// By line and step, the distribution of the total of the terms from that step on.
    pub suffix_totals: Vec<Vec<Distribution>>,
    /// The Bethe estimate of the logarithm of the number of solutions.
    pub log_solution_count: f64,
    /// By line and step, a factor for each label, or outside the line one for the equation's label.
    messages: Vec<Vec<Vec<f64>>>,
}

impl Beliefs {
    /// `None` if some equation is too unlikely to be met.
    pub fn compute_marginals(
        system: &EquationSystem,
        steps: &[FillStep],
        sweep_count: usize,
        worker: &Worker,
    ) -> Result<Option<Beliefs>> {
        let label_count = system.values.len();
        let line_count = system.equations.len();
        let mut messages = vec![vec![vec![1.0]; steps.len()]; line_count];
        for (index, step) in steps.iter().enumerate() {
            for through in &step.lines {
                messages[through.line][index] = vec![1.0; label_count];
            }
        }
        let mut beliefs = Beliefs {
            marginals: vec![vec![1.0; label_count]; steps.len()],
            suffix_totals: vec![Vec::new(); line_count],
            log_solution_count: 0.0,
            messages,
        };
        for _ in 0..sweep_count {
            beliefs.log_solution_count = 0.0;
            for line in 0..line_count {
                worker.tick(30 * (steps.len() * label_count) as u64)?;
                let Some(log_scale) = beliefs.update_messages(system, line) else {
                    return Ok(None);
                };
                beliefs.log_solution_count += log_scale;
            }
        }
        for marginal in &mut beliefs.marginals {
            beliefs.log_solution_count += normalize_weights(marginal).ln();
        }
        Ok(Some(beliefs))
    }

    /// Replaces the messages of one equation. Returns its share of the Bethe estimate. Until [`Beliefs::compute_marginals`] ends,
    /// each marginal is the unnormalized product of the cell's messages.
    fn update_messages(&mut self, system: &EquationSystem, line: usize) -> Option<f64> {
        let equation = &system.equations[line];
        let messages = &mut self.messages[line];
        // By step, the cell's terms with the probabilities that they have without this equation.
        let mut terms_by_step = Vec::with_capacity(messages.len());
        for (marginal, message) in self.marginals.iter_mut().zip(&*messages) {
            terms_by_step.push(if let [ratio] = message[..] {
                marginal[equation.label] /= ratio;
                let probability = marginal[equation.label] / marginal.iter().sum::<f64>();
                vec![(0, 1.0 - probability), (-1, probability)]
            } else {
                for (weight, factor) in marginal.iter_mut().zip(message) {
                    *weight /= factor;
                }
                let total: f64 = marginal.iter().sum();
                let labelled = marginal.iter().enumerate();
                labelled
                    .map(|(label, weight)| (system.get_term(line, true, label), weight / total))
                    .collect_vec()
            });
        }

        let mut suffixes = vec![Distribution::from_constant(0); messages.len() + 1];
        for (index, terms) in terms_by_step.iter().enumerate().rev() {
            suffixes[index] = suffixes[index + 1].convolve_terms(terms.iter().copied());
        }
        let mut prefix = Distribution::from_constant(0);
        let probability = prefix.compute_sum_probability(&suffixes[0], equation.target);
        if probability == 0.0 {
            return None;
        }

        let mut log_scale = probability.ln();
        for (index, terms) in terms_by_step.iter().enumerate() {
            let compute_factor = |term: i32| {
                let rest =
                    prefix.compute_sum_probability(&suffixes[index + 1], equation.target - term);
                rest / probability + MIN_MESSAGE
            };
            let marginal = &mut self.marginals[index];
            if let [ratio] = &mut messages[index][..] {
                let other_labels = compute_factor(0);
                *ratio = compute_factor(-1) / other_labels;
                marginal[equation.label] *= *ratio;
                log_scale += other_labels.ln();
            } else {
                for (label, &(term, _)) in terms.iter().enumerate() {
                    messages[index][label] = compute_factor(term);
                    marginal[label] *= messages[index][label];
                }
            }
            prefix = prefix.convolve_terms(terms.iter().copied());
        }
        self.suffix_totals[line] = suffixes;
        Some(log_scale)
    }
}

/// Scales `weights` to a total of 1, and returns the total that they had.
fn normalize_weights(weights: &mut [f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    for weight in weights {
        *weight /= total;
    }
    total
}
