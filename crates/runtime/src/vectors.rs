//! Runs a loop with the vector instructions that this processor turns out to have.

/// Both give the same results, since the loops are the same source and fuse no multiplication with an addition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SimdMode {
    #[default]
    Widest,
    #[cfg_attr(
        not(test),
        allow(
            dead_code,
            reason = "it is what other processors run, and tests compare the two"
        )
    )]
    Portable,
}

impl SimdMode {
    /// Only what is inlined into `work` gains, so mark the closure and its callees `#[inline(always)]`.
    #[inline(always)]
    pub fn run_vectorized<T>(self, work: impl FnOnce() -> T) -> T {
        if self == SimdMode::Widest {
            run_with_widest_simd(work)
        } else {
            work()
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn run_with_widest_simd<T, Work: FnOnce() -> T>(work: Work) -> T {
    work()
}
