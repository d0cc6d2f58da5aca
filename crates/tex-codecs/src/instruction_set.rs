//! The choice of vector instructions.

use fearless_simd::Level;

/// Vector instructions that this machine can run. The default is the best of them.
///
/// Every instruction set gives the same bytes; choosing one serves to test that.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(pub(crate) Level);

impl InstructionSet {
    /// Every instruction set that this machine can run, the best first.
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let mut levels = vec![best];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        {
            levels.extend(best.as_avx2().map(Level::Avx2));
            levels.extend(best.as_sse4_2().map(Level::Sse4_2));
        }
        levels.push(Level::baseline());
        levels.dedup_by_key(|level| std::mem::discriminant(level));
        levels.into_iter().map(Self).collect()
    }
}

impl Default for InstructionSet {
    fn default() -> Self {
        Self(Level::new())
    }
}
