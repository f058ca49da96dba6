//! Compares 64 keys with one, in a fixed number of instructions.

/// Keys with their top bit flipped, because SSE2 compares only signed numbers.
#[derive(Clone)]
#[repr(align(16))]
pub(super) struct Lanes([i32; 64]);

#[inline]
fn biased(key: u32) -> i32 {
    key as i32 ^ i32::MIN
}

impl Default for Lanes {
    fn default() -> Self {
        Self([0; 64])
    }
}

impl Lanes {
    #[inline]
    pub fn set(&mut self, lane: u32, key: u32) {
        self.0[lane as usize] = biased(key);
    }

    /// A bit for each lane whose key exceeds `key`.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[allow(unsafe_code)]
    #[inline]
    pub fn greater_than(&self, key: u32) -> u64 {
        use core::arch::x86_64::*;
        // SAFETY: the `cfg` guarantees SSE2. The loads take the 16 vectors of the array, which
        // `repr(align)` aligns for them.
        unsafe {
            let vectors = self.0.as_ptr().cast::<__m128i>();
            let key = _mm_set1_epi32(biased(key));
            // Each step packs two results into one, until a lane is a byte, and then a bit.
            let four = |i| _mm_cmpgt_epi32(_mm_load_si128(vectors.add(i)), key);
            let eight = |i| _mm_packs_epi32(four(i), four(i + 1));
            let sixteen =
                |i| (_mm_movemask_epi8(_mm_packs_epi16(eight(i), eight(i + 2))) as u64) << (4 * i);
            sixteen(0) | sixteen(4) | sixteen(8) | sixteen(12)
        }
    }

    /// A bit for each lane whose key exceeds `key`.
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    #[inline]
    pub fn greater_than(&self, key: u32) -> u64 {
        self.portable_greater_than(key)
    }

    /// Compares into bytes, which compilers vectorize, then gathers eight bytes with a product.
    #[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
    #[inline]
    fn portable_greater_than(&self, key: u32) -> u64 {
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let bytes = self.0.map(|lane| u8::from(lane > biased(key)));
        let (groups, _) = bytes.as_chunks();
        let mut mask = 0;
        for &eight in groups.iter().rev() {
            mask = mask << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56;
        }
        mask
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kernels_agree_with_a_plain_loop() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let most = [3, 100, u32::MAX][round % 3];
            let keys = [(); 64].map(|()| rng.u32(..=most));
            let mut lanes = Lanes::default();
            for (lane, key) in (0..).zip(keys) {
                lanes.set(lane, key);
            }
            let key = keys[rng.usize(..64)];
            let expected: u64 = (0..64)
                .filter(|&lane| keys[lane] > key)
                .map(|lane| 1 << lane)
                .sum();
            assert_eq!(lanes.greater_than(key), expected);
            assert_eq!(lanes.portable_greater_than(key), expected);
        }
    }
}
