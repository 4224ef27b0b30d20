//! Lists and cases are held against the searches, which share no code with them.

use std::ops::ControlFlow;

use itertools::iproduct;
use sdsq::{Answer, Kind, Options, Square};
use serde_json::json;
use varisat::{ExtendFormula, Lit, Solver};

use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::core_cases::{build_case_questions, build_cover_question};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::listed::{ExcludedSquare, List, Symmetry, reorder_cells};
use sdsq_kernel::model::Model;
use sdsq_kernel::record::QuestionRecord;

fn to_model(question: &sdsq::Question) -> Model {
    let record: QuestionRecord = serde_json::from_value(json!(question)).unwrap();
    record.try_into().unwrap()
}

fn list_grids(question: &sdsq::Question) -> Vec<Vec<i64>> {
    let mut squares = Vec::new();
    let visit = |square: sdsq::Square| {
        squares.push(square.to_rows().unwrap().concat());
        ControlFlow::Continue(())
    };
    sdsq::list(question, &Options::default(), visit).unwrap();
    squares
}

fn has_a_model(cnf: &Cnf) -> bool {
    let mut solver = Solver::new();
    for clause in cnf.clauses() {
        let lits = clause.iter().map(|&lit| Lit::from_dimacs(lit as isize));
        solver.add_clause(&lits.collect::<Vec<Lit>>());
    }
    solver.solve().unwrap()
}

fn is_plausibly_complete(
    question: &sdsq::Question,
    symmetry: Symmetry,
    squares: &[Vec<i64>],
) -> bool {
    let list = List::new(&to_model(question), symmetry, squares).unwrap();
    let known = list.classes.iter().map(|cells| {
        Ok(ExcludedSquare {
            cells: cells.clone(),
            values: Vec::new(),
        })
    });
    let formula = list.build_formula(Encoding::Network, std::iter::empty(), known);
    !has_a_model(&formula.unwrap().cnf)
}

#[test]
fn a_list_that_lacks_any_one_square_leaves_a_model() {
    let plain = sdsq::Question::new(3).unwrap().bound(5).unwrap();
    let trivial = sdsq::Question::in_scheme(sdsq::Scheme::Trivial, 2, None).unwrap();
    for (question, symmetry) in [
        (plain, Symmetry::Equivalence),
        (trivial.bound(4).unwrap(), Symmetry::None),
    ] {
        let squares = list_grids(&question);
        assert!(squares.len() >= 2);
        assert!(is_plausibly_complete(&question, symmetry, &squares));
        for missing in 0..squares.len() {
            let mut others = squares.clone();
            others.remove(missing);
            assert!(
                !is_plausibly_complete(&question, symmetry, &others),
                "{question}"
            );
        }
    }
}

#[test]
fn with_no_symmetry_the_normal_forms_are_not_all() {
    let question = sdsq::Question::new(3).unwrap().bound(5).unwrap();
    let classes = List::new(
        &to_model(&question),
        Symmetry::Equivalence,
        &list_grids(&question),
    );
    let normal_forms = Vec::from_iter(classes.unwrap().classes);
    assert!(!is_plausibly_complete(
        &question,
        Symmetry::None,
        &normal_forms
    ));
}

/// The squares of order 5 that differ from this one by an arrangement of the core, and still answer the question.
fn list_similar_answers(question: &sdsq::Question, cells: &[i64]) -> Vec<Vec<i64>> {
    let orders = [[0, 1, 2, 3, 4], [0, 2, 1, 3, 4]];
    let transposed: Vec<i64> = (0..25).map(|cell| cells[cell % 5 * 5 + cell / 5]).collect();
    let mut answers = Vec::new();
    for (start, rows, columns) in iproduct!([cells, &transposed], orders, orders) {
        let arranged = reorder_cells(start, &rows, &columns);
        let square = Square::from_rows(&Vec::from_iter(arranged.chunks(5))).unwrap();
        if question.objections(&square).is_empty() {
            answers.push(arranged);
        }
    }
    answers
}

#[test]
fn a_case_holds_each_square_up_to_the_symmetry_that_its_kinds_keep() {
    let concentric = sdsq::Question::new(5)
        .unwrap()
        .kind(Kind::Concentric)
        .unwrap();
    let magic = concentric.clone().kind(Kind::Magic).unwrap();
    let cores = list_grids(&sdsq::Question::new(3).unwrap());
    for (question, arrangements) in [(concentric, 8), (magic, 2)] {
        let whole = to_model(&question);
        let cover = List::new(
            &build_cover_question(&whole).unwrap(),
            Symmetry::Equivalence,
            &cores,
        );
        let cases = build_case_questions(&whole, &cover.unwrap()).unwrap();
        assert_eq!(cases.len() * arrangements, 16);

        let options = Options::default().threads(1);
        let Answer::Found(square) = sdsq::find(&question, &options).unwrap().answer else {
            panic!("there is a {question}");
        };
        let answers = list_similar_answers(&question, &square.to_rows().unwrap().concat());
        let completes = |(cells, case): &(&Vec<i64>, &Model)| {
            case.givens().all(|(cell, value)| cells[cell] == value)
        };
        let in_cases = iproduct!(&answers, &cases).filter(completes).count();
        assert!(in_cases > 0, "{question}");
        assert_eq!(in_cases * arrangements, answers.len(), "{question}");
    }
}
