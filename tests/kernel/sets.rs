//! Sets of values: their syntax, the primes, and what several sets leave together.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use sdsq_kernel::allowed::Allowed;
use sdsq_kernel::primes::is_prime;
use sdsq_kernel::value_set::ValueSet;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

fn has_no_divisor(value: i64) -> bool {
    value.abs() > 1 && (2..=value.abs().isqrt()).all(|divisor| value % divisor != 0)
}

#[test]
fn primes_are_those_of_trial_division_and_no_pseudoprime_passes() {
    for value in (-100..20_000).chain(1_000_000_000..1_000_000_300) {
        assert_eq!(is_prime(value), has_no_divisor(value), "{value}");
    }
    // Each of the first three passes the test for many of the bases.
    for composite in [
        151 * 751 * 28_351,
        10_670_053 * 32_010_157,
        149_491 * 747_451 * 34_233_211,
        i64::MAX,
        i64::MIN,
    ] {
        assert!(!is_prime(composite), "{composite}");
    }
    assert!(is_prime((1 << 61) - 1) && is_prime(1 - (1 << 61)));
}

#[test]
fn a_set_is_written_so_that_it_reads_back() {
    for (typed, written) in [
        (" 3 , +1,2", "1,2,3"),
        ("Prime,odd,-3..7,5..9", "-3..9,odd,prime"),
        ("..-5,5..,4..4", "..-5,4,5.."),
        ("..5,0..", "..0,0.."),
        ("-9223372036854775808", "-9223372036854775808"),
    ] {
        assert_eq!(typed.parse::<ValueSet>().unwrap().to_string(), written);
        assert_eq!(written.parse::<ValueSet>().unwrap().to_string(), written);
    }
}

#[test]
fn an_empty_or_malformed_set_is_refused_with_its_cause() {
    for (typed, cause) in [
        (" ", "the set is empty"),
        ("1,,2", "item 2 of the set is empty"),
        ("7..3", "as in 3..7"),
        ("..", "no end"),
        ("1-5", "\"1-5\" is not an integer, a range"),
        ("1...5", "is not an integer"),
        ("1..2..3", "is not an integer"),
        ("1.5", "is not an integer"),
        ("primes", "odd, even and prime"),
        ("99999999999999999999", "64-bit"),
        ("0..9223372036854775807", "10^18"),
    ] {
        let refusal = typed.parse::<ValueSet>().unwrap_err().to_string();
        assert!(refusal.contains(cause), "{typed}: {refusal}");
    }
}

/// A set as text, with its members from −60 to 60.
fn generate_random_set(random: &mut Random) -> (String, Vec<i64>) {
    let mut items = Vec::new();
    let mut members = Vec::new();
    for _ in 0..random.random_range(1..=3) {
        let low = random.random_range(-15..=15);
        let high = low + random.random_range(0..9);
        let choices: [(String, &dyn Fn(i64) -> bool); 7] = [
            (format!("{low}"), &|value| value == low),
            (format!("{low}..{high}"), &|value| {
                low <= value && value <= high
            }),
            (format!("{low}.."), &|value| low <= value),
            (format!("..{high}"), &|value| value <= high),
            ("odd".into(), &|value| value % 2 != 0),
            ("even".into(), &|value| value % 2 == 0),
            ("prime".into(), &has_no_divisor),
        ];
        let (item, is_member) = choices.choose(random).unwrap();
        items.push(item.clone());
        members.extend((-60..=60).filter(|&value| is_member(value)));
    }
    (items.join(","), members)
}

/// No range ends beyond ±23, so sets that allow anything from ±40 to ±60 have no end on that side.
#[test]
fn what_sets_leave_together_matches_trying_every_integer() {
    let mut random = Random::seed_from_u64(20);
    let mut empty = 0;
    for _ in 0..2000 {
        let (first, in_first) = generate_random_set(&mut random);
        let (second, in_second) = generate_random_set(&mut random);
        let is_avoided = random.random_bool(0.5);
        let record = if is_avoided {
            json!({"in": [first], "not_in": [second]})
        } else {
            json!({"in": [first, second]})
        };
        let is_left =
            |value: &i64| in_first.contains(value) && in_second.contains(value) != is_avoided;
        let expected = (-60..=60).filter(is_left).collect_vec();

        let Ok(allowed) = serde_json::from_value::<Allowed>(record.clone()) else {
            assert!(expected.is_empty(), "{record}");
            empty += 1;
            continue;
        };
        assert_eq!(
            allowed.iter_between(-60, 60).collect_vec(),
            expected,
            "{record}"
        );
        let end = |value: i64| (value.abs() < 40).then_some(value);
        assert_eq!(allowed.min_value(), end(expected[0]), "{record}");
        assert_eq!(
            allowed.max_value(),
            end(expected[expected.len() - 1]),
            "{record}"
        );
        let mut parities = expected.iter().map(|value| value.rem_euclid(2));
        assert_eq!(
            allowed.parity(),
            parities.all_equal_value().ok(),
            "{record}"
        );
        assert_eq!(
            serde_json::from_value::<Allowed>(json!(allowed)).unwrap(),
            allowed
        );
    }
    assert!(empty > 50, "{empty}");
}

#[test]
fn primality_of_big_integers_is_exact_or_undecided() {
    for (digits, expected) in [
        ("-7", Some(true)),
        ("9223372036854775837", Some(true)),
        ("-18446744073709551629", Some(true)),
        ("150000000000000000000000000003", Some(false)),
        // The least strong pseudoprimes to the first 12 and the first 13 prime bases.
        ("318665857834031151167461", Some(false)),
        ("3317044064679887385961981", Some(false)),
        // (2^61 - 1)^2, and the prime 2^127 - 1.
        ("5316911983139663487003542222693990401", Some(false)),
        ("170141183460469231731687303715884105727", None),
    ] {
        let actual = sdsq_kernel::primes::decide_primality(&digits.parse().unwrap());
        assert_eq!(actual, expected, "{digits}");
    }
}
