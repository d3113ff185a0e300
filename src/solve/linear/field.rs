//! Arithmetic modulo an odd prime that fits in a word.

use dashu_int::IBig;

/// The integers modulo an odd prime below 2^62. Fastest when it lies just below a power of two.
#[derive(Clone, Copy)]
pub struct Field {
    prime: u64,
    bits: u32,
    /// 2^bits − prime.
    gap: u64,
    /// 2^64 modulo the prime.
    word: u64,
}

impl Field {
    pub fn new(prime: u64) -> Self {
        let bits = prime.ilog2() + 1;
        Self {
            prime,
            bits,
            gap: (1 << bits) - prime,
            word: (u64::MAX % prime + 1) % prime,
        }
    }

    /// Fields by decreasing size, in which a sum of `terms` products of residues fits in an `i128`.
    pub fn with_room_for(terms: usize) -> impl Iterator<Item = Self> {
        let bits = (126 - (terms + 4).ilog2()) / 2;
        let odd_numbers = (1..1u64 << (bits - 1)).rev().map(|half| 2 * half + 1);
        odd_numbers.map(Self::new).filter(Self::is_prime)
    }

    pub fn prime(self) -> u64 {
        self.prime
    }

    #[inline]
    pub fn reduce(self, value: u128) -> u64 {
        let wide = |left: u64, right: u64| u128::from(left) * u128::from(right);
        // This is below 2^64 times the prime, so what is left after the shift fits in a word.
        let short = wide((value >> 64) as u64, self.word) + u128::from(value as u64);
        let (high, low) = ((short >> 64) as u64, short as u64);
        let above = high << (64 - self.bits) | low >> self.bits;
        let folded = wide(above, self.gap) + u128::from(low & ((1 << self.bits) - 1));
        let prime = u128::from(self.prime);
        (if folded < prime {
            folded
        } else {
            folded % prime
        }) as u64
    }

    #[inline]
    pub fn reduce_signed(self, value: i128) -> u64 {
        // Signs are unpredictable, so a mask stands in for a branch.
        let multiple = u128::from(self.prime << (64 - self.bits)) << 64;
        self.reduce((multiple & (value >> 127) as u128).wrapping_add_signed(value))
    }

    pub fn reduce_big(self, value: &IBig) -> u64 {
        self.reduce_signed((value % self.prime as i64).into())
    }

    /// The representative of `residue` that is nearest to zero.
    #[inline]
    pub fn balanced(self, residue: u64) -> i64 {
        let is_high = ((self.prime / 2) as i64 - residue as i64) >> 63;
        residue as i64 - (self.prime as i64 & is_high)
    }

    #[inline]
    pub fn negate(self, residue: u64) -> u64 {
        if residue == 0 {
            0
        } else {
            self.prime - residue
        }
    }

    #[inline]
    pub fn multiply(self, left: u64, right: u64) -> u64 {
        self.multiply_add(left, right, 0)
    }

    #[inline]
    pub fn multiply_add(self, left: u64, right: u64, addend: u64) -> u64 {
        self.reduce(u128::from(left) * u128::from(right) + u128::from(addend))
    }

    /// The inverse of a nonzero residue.
    pub fn invert(self, residue: u64) -> u64 {
        let (mut larger, mut smaller) = (self.prime, residue);
        let (mut previous, mut cofactor) = (0i64, 1i64);
        while smaller > 1 {
            (previous, cofactor) = (cofactor, previous - (larger / smaller) as i64 * cofactor);
            (larger, smaller) = (smaller, larger % smaller);
        }
        self.reduce_signed(cofactor.into())
    }

    fn power(self, base: u64, exponent: u64) -> u64 {
        (0..=exponent.ilog2()).rev().fold(1, |power, bit| {
            let square = self.multiply(power, power);
            if exponent >> bit & 1 == 1 {
                self.multiply(square, base)
            } else {
                square
            }
        })
    }

    /// Miller–Rabin on the first twelve primes, which no composite below 2^64 passes.
    fn is_prime(&self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        if let Some(&factor) = BASES.iter().find(|&&base| self.prime.is_multiple_of(base)) {
            return factor == self.prime;
        }
        let minus_one = self.prime - 1;
        let twos = minus_one.trailing_zeros();
        BASES.iter().all(|&base| {
            let start = self.power(base, minus_one >> twos);
            let squares = std::iter::successors(Some(start), |&x| Some(self.multiply(x, x)));
            start == 1 || squares.take(twos as usize).any(|x| x == minus_one)
        })
    }
}
