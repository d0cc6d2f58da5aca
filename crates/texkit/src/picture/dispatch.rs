//! Running a plain loop on the processor's best instruction set.

/// Compiles `body` once for each instruction set, and runs the best.
///
/// Loops over bytes gain wider vectors, and loops over bits gain shifts that need no fixed register. What `body`
/// calls gains only if it is inlined. The result is the same on every set, since no floats are involved.
macro_rules! dispatch {
    ($body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => $body)
    };
}
pub(super) use dispatch;
