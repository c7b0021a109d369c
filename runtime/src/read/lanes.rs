//! Tests eight bytes at once, as the lanes of a `u64`. A test sets the high bit of the first lane that passes;
//! later lanes mean nothing.

const ONES: u64 = u64::MAX / 255;
const HIGH_BITS: u64 = ONES << 7;

/// The first eight bytes, padded with zeros.
#[inline(always)]
pub(super) fn load(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => bytes.iter().rfold(0, |eight, &byte| eight << 8 | u64::from(byte)),
    }
}

#[inline(always)]
pub(super) fn below(eight: u64, limit: u8) -> u64 {
    eight.wrapping_sub(ONES * u64::from(limit)) & !eight & HIGH_BITS
}

#[inline(always)]
pub(super) fn equal(eight: u64, byte: u8) -> u64 {
    below(eight ^ (ONES * u64::from(byte)), 1)
}

#[inline(always)]
pub(super) fn not_ascii(eight: u64) -> u64 {
    eight & HIGH_BITS
}

/// Where the first byte that passes is, or the length if none does.
#[inline(always)]
pub(super) fn position(bytes: &[u8], test: impl Fn(u64) -> u64) -> usize {
    let mut at = 0;
    while at < bytes.len() {
        let passed = test(load(&bytes[at..]));
        if passed != 0 {
            return bytes.len().min(at + passed.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    bytes.len()
}

/// How many decimal digits lead, and their value.
#[inline(always)]
pub(super) fn leading_digits(eight: u64) -> (usize, u64) {
    let digits = eight ^ (ONES * u64::from(b'0'));
    let count = ((digits.wrapping_add(ONES * (128 - 10)) | digits) & HIGH_BITS).trailing_zeros() / 8;
    let digits = digits.unbounded_shl(64 - 8 * count);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (count as usize, fours.wrapping_mul(10_000 << 32 | 1) >> 32)
}
