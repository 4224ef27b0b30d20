//! Makes an integer equal to the number of true Booleans.
//!
//! A sum of `ite` terms would do, but it tells a solver nothing until every input is decided. So the inputs are counted
//! in unary by a *totalizer*: output `k`, counted from 0, is true exactly when more than `k` inputs are. For the inputs
//! true, false, true the outputs are true, true, false. Each output is then equated with a bound on the integer.
//!
//! A single input is its own count. Two halves are merged by two clauses for each `i` and `j`:
//!
//! - at least `i` on the left and at least `j` on the right make at least `i + j`;
//! - at most `i` on the left and at most `j` on the right make at most `i + j`.
//!
//! With the true counts for `i` and `j`, these fix every output.

use super::script::{Script, apply_operator};

/// A unary counter grows with the square of its inputs. This many serve a square of order 12.
const MAX_UNARY_INPUTS: usize = 128;

/// About how many terms each input costs.
pub(super) fn estimate_cost(inputs: usize) -> usize {
    if inputs <= MAX_UNARY_INPUTS {
        inputs
    } else {
        1
    }
}

/// Declares `name` as `certain` plus the number of `inputs` that are true.
pub(super) fn declare_count(script: &mut Script, name: &str, certain: usize, inputs: &[String]) {
    script.declare_constant(name, "Int");
    script.assert_term(format!("(<= {certain} {name} {})", certain + inputs.len()));
    if inputs.len() > MAX_UNARY_INPUTS {
        let ones = inputs.iter().map(|input| format!("(ite {input} 1 0)"));
        script.assert_term(format!(
            "(= {name} (+ {certain} {}))",
            apply_operator("+", ones)
        ));
        return;
    }
    for (index, output) in build_totalizer(script, inputs).iter().enumerate() {
        script.assert_term(format!("(= {output} (>= {name} {}))", certain + index + 1));
    }
}

/// The outputs of a totalizer, as many as it has inputs.
fn build_totalizer(script: &mut Script, inputs: &[String]) -> Vec<String> {
    if inputs.len() <= 1 {
        return inputs.to_vec();
    }
    let (left_inputs, right_inputs) = inputs.split_at(inputs.len() / 2);
    let left = build_totalizer(script, left_inputs);
    let right = build_totalizer(script, right_inputs);
    let outputs: Vec<String> = inputs.iter().map(|_| script.declare_flag()).collect();
    debug_assert_eq!(outputs.len(), left.len() + right.len());
    for i in 0..=left.len() {
        for j in 0..=right.len() {
            if i + j > 0 {
                let at_least = [
                    get_fewer_than_literal(&left, i),
                    get_fewer_than_literal(&right, j),
                    get_more_than_literal(&outputs, i + j - 1),
                ];
                script.assert_term(apply_operator("or", at_least.into_iter().flatten()));
            }
            if i + j < outputs.len() {
                let at_most = [
                    get_more_than_literal(&left, i),
                    get_more_than_literal(&right, j),
                    get_fewer_than_literal(&outputs, i + j + 1),
                ];
                script.assert_term(apply_operator("or", at_most.into_iter().flatten()));
            }
        }
    }
    outputs
}

/// The literal for "these outputs count fewer than `count`", or `None` if they cannot.
fn get_fewer_than_literal(outputs: &[String], count: usize) -> Option<String> {
    let reached = &outputs[count.checked_sub(1)?];
    Some(format!("(not {reached})"))
}

/// The literal for "these outputs count more than `count`", or `None` if they cannot.
fn get_more_than_literal(outputs: &[String], count: usize) -> Option<String> {
    outputs.get(count).cloned()
}
