//! Whether an integer is prime, by the Miller–Rabin test.
//!
//! Write an odd prime p as 1 + d·2^s with d odd, and take a base b that p does not divide. By Fermat's little theorem,
//! squaring b^d s times gives 1 modulo p. Only 1 and −1 have the square 1 modulo a prime, so b^d is 1 already, or −1
//! comes up on the way. A number that fails this for some base is therefore not prime. It is known that every composite
//! number below 2^64 fails it for one of the first twelve primes, so with those bases the test is exact.

use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive, Zero};

const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
/// Below this number, the test with the first 13 primes as bases is exact (Sorenson and Webster).
const EXACT_BELOW: u128 = 3_317_044_064_679_887_385_961_981;
const TRIAL_DIVISION_LIMIT: u32 = 1 << 12;
const BIG_BASE_COUNT: usize = 25;
/// Modular exponentiation takes cubic time, so a longer integer gets trial division only.
const MAX_TESTED_BITS: u64 = 2048;

/// [`is_prime`] for an integer of any size. `None` means undecided: the integer is at least 3.3·10^24 in size, and
/// neither a small divisor nor a Miller–Rabin witness shows it to be composite.
pub fn decide_primality(value: &BigInt) -> Option<bool> {
    if let Some(small) = value.to_i64() {
        return Some(is_prime(small));
    }
    let candidate = value.magnitude();
    let small_primes = (2..TRIAL_DIVISION_LIMIT).filter(|&divisor| is_prime(divisor.into()));
    if small_primes
        .clone()
        .any(|divisor| (candidate % divisor).is_zero())
    {
        return Some(false);
    }
    if candidate.bits() > MAX_TESTED_BITS {
        return None;
    }
    if small_primes
        .take(BIG_BASE_COUNT)
        .any(|base| is_witness(base, candidate))
    {
        return Some(false);
    }
    (*candidate < EXACT_BELOW.into()).then_some(true)
}

/// Whether `base` proves the odd `candidate` composite.
fn is_witness(base: u32, candidate: &BigUint) -> bool {
    let minus_one = candidate - 1u32;
    let squarings = minus_one.trailing_zeros().unwrap_or(0);
    let first = BigUint::from(base).modpow(&(&minus_one >> squarings), candidate);
    let square = |residue: &BigUint| Some(residue * residue % candidate);
    !first.is_one()
        && !std::iter::successors(Some(first), square)
            .take(squarings as usize)
            .any(|residue| residue == minus_one)
}

/// The sign does not matter, so −7 is prime. 0, 1 and −1 are not.
pub fn is_prime(value: i64) -> bool {
    let size = value.unsigned_abs();
    if size < 2 {
        return false;
    }
    if let Some(&divisor) = BASES.iter().find(|&&base| size.is_multiple_of(base)) {
        return size == divisor;
    }
    // The least composite number that none of the bases divides is 41².
    size < 41 * 41 || BASES.iter().all(|&base| passes_miller_rabin(size, base))
}

fn passes_miller_rabin(candidate: u64, base: u64) -> bool {
    let minus_one = candidate - 1;
    let squarings = minus_one.trailing_zeros();
    let mut residue = pow_mod(base, minus_one >> squarings, candidate);
    if residue == 1 {
        return true;
    }
    for _ in 0..squarings {
        if residue == minus_one {
            return true;
        }
        residue = mul_mod(residue, residue, candidate);
    }
    false
}

fn pow_mod(base: u64, exponent: u64, modulus: u64) -> u64 {
    let mut result = 1;
    for bit in (0..=exponent.ilog2()).rev() {
        result = mul_mod(result, result, modulus);
        if exponent >> bit & 1 == 1 {
            result = mul_mod(result, base, modulus);
        }
    }
    result
}

fn mul_mod(a: u64, b: u64, modulus: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64
}
