//! Reads what MiniZinc printed: solutions as data files or as JSON, each followed by a line of dashes.
//!
//! ```text
//! grid = [| 2, 0, 0 | 2, -2, 1 | -2, 3, 2 |];
//! grid = array2d(1..3, 1..3, [2, 0, 0, 2, -2, 1, -2, 3, 2]);
//! "grid" : [[2, 0, 0], [2, -2, 1], [-2, 3, 2]]
//! ```

use super::verdict::Verdict;
use crate::formula::minizinc::GRID_NAME;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

const SOLUTION_END: &str = "----------";
const SEARCH_COMPLETE: &str = "==========";

/// The cells of the last solution, which is the best if there is an objective. `None` if there is no verdict.
pub fn parse_output(text: &str) -> Result<Option<Verdict<Vec<i64>>>> {
    let mut last_solution = None;
    let mut solution = String::new();
    for line in text.lines().map(str::trim) {
        match line {
            SOLUTION_END => last_solution = Some(std::mem::take(&mut solution)),
            "=====UNSATISFIABLE=====" => return Ok(Some(Verdict::Unsatisfiable)),
            "=====UNKNOWN=====" if last_solution.is_none() => return Ok(Some(Verdict::Unknown)),
            "=====ERROR=====" => return Err(Error::input("the solver reports an error")),
            _ if line.starts_with('%') => {}
            _ => solution.extend([line, " "]),
        }
    }
    let cells = last_solution.as_deref().map(parse_grid).transpose()?;
    Ok(cells.map(Verdict::Satisfiable))
}

/// Whether the solver says that its search is complete.
pub fn claims_optimum(text: &str) -> bool {
    text.lines().any(|line| line.trim() == SEARCH_COMPLETE)
}

fn parse_grid(solution: &str) -> Result<Vec<i64>> {
    let is_name_part = |c: char| c.is_alphanumeric() || c == '_';
    let value = solution.match_indices(GRID_NAME).find_map(|(start, name)| {
        let after = solution[start + name.len()..].trim_start_matches(['"', ' ']);
        let value = after.strip_prefix(['=', ':'])?;
        let (_, items) = value.split_once('[')?;
        (!solution[..start].ends_with(is_name_part)).then_some(items)
    });
    let missing = || Error::input(format!("the last solution has no array named {GRID_NAME}"));
    let items = value.ok_or_else(missing)?;
    let mut depth = 1;
    let end = items.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    });
    let words = items[..end.ok_or_else(missing)?].split([',', '|', '[', ']', ' ']);
    // A word with a colon is the index of a row or column.
    words
        .filter(|word| !word.is_empty() && !word.ends_with(':'))
        .map(|word| {
            let fault = |_| Error::input(format!("the entry {} is no integer", quote_text(word)));
            word.parse().map_err(fault)
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_solution_is_read_in_every_format() {
        for text in [
            "grid = [| 9, 9 | 9, 9 |];\n----------\ngrid = \n[| 1, -2\n | 3, 4\n |];\n----------\n==========\n",
            "% grid = [0]\nsubgrid = [7];\ngrid = array2d(1..2, 1..2, [1, -2, 3, 4]);\n----------\ngrid = [5",
            "{\n  \"grid\" : [[1, -2], [3, 4]],\n  \"_objective\" : 7\n}\n----------\n",
        ] {
            assert_eq!(
                parse_output(text).unwrap(),
                Some(Verdict::Satisfiable(vec![1, -2, 3, 4])),
                "{text}"
            );
        }
        assert_eq!(
            parse_output("=====UNSATISFIABLE=====\n").unwrap(),
            Some(Verdict::Unsatisfiable)
        );
        assert_eq!(parse_output("grid = [1, 2").unwrap(), None);
        assert!(parse_output("other = 1;\n----------\n").is_err());
    }
}
