//! What the platform offers. Bare WebAssembly, as in a browser, has no threads, no files and no clock of its own.

const IS_BARE_WASM: bool = cfg!(all(target_family = "wasm", target_os = "unknown"));

pub const HAS_THREADS: bool = !IS_BARE_WASM;
pub const HAS_FILES: bool = !IS_BARE_WASM;

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub use lent_clock::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub mod lent_clock {
    use std::sync::OnceLock;
    use std::time::Duration;

    static CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

    /// Lends the library a clock, which gives the time since any fixed moment. Only the first call counts. Until then
    /// time stands still, so that no timeout passes.
    pub fn set_clock(clock: fn() -> Duration) {
        CLOCK.get_or_init(|| clock);
    }

    /// Stands in for the standard library's, which panics here.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Instant(Duration);

    impl Instant {
        pub fn now() -> Instant {
            Instant(CLOCK.get().map_or(Duration::ZERO, |clock| clock()))
        }

        pub fn elapsed(&self) -> Duration {
            Instant::now().0.saturating_sub(self.0)
        }

        pub fn checked_add(&self, duration: Duration) -> Option<Instant> {
            self.0.checked_add(duration).map(Instant)
        }
    }
}
