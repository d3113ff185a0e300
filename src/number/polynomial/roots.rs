//! The real roots of a polynomial in an interval, isolated by Descartes' rule of signs.

use num_bigint::Sign;
use num_traits::Zero;

use super::Polynomial;
use crate::number::{Enclosure, Rational, add, multiply, whole};

impl Polynomial {
    /// Each distinct root strictly between the ends of `range`, in order, to `digits` digits.
    /// The zero polynomial is taken to have none.
    pub fn roots(&self, range: &Enclosure, digits: u32) -> Vec<Enclosure> {
        if self.degree() == 0 || range.is_exact() {
            return Vec::new();
        }
        let simple = self.without_common_factor(&self.derivative()).0;
        let mut roots = Vec::new();
        let mut pending = vec![range.clone()];
        while let Some(part) = pending.pop() {
            if part.is_exact() {
                roots.push(part);
                continue;
            }
            let signs = simple.signs_over(&part);
            match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
                0 => {}
                1 if split_point(&part) != Rational::zero() => {
                    roots.push(simple.narrow(part, signs[0], digits))
                }
                _ => {
                    let middle = split_point(&part);
                    pending.push(Enclosure::between(middle.clone(), part.hi().clone()));
                    pending.extend(
                        simple
                            .scaled_value(&middle)
                            .is_zero()
                            .then(|| middle.clone().into()),
                    );
                    pending.push(Enclosure::between(part.lo().clone(), middle));
                }
            }
        }
        roots
    }

    /// The signs of the non-zero coefficients once x = (lo + hi·y)/(1 + y). Their changes bound the number
    /// of roots inside `range` and share its parity; the first is the sign just above `lo`.
    fn signs_over(&self, range: &Enclosure) -> Vec<Sign> {
        let (lo, hi) = (range.lo(), range.hi());
        let above = Self::new(vec![lo.numer() * hi.denom(), hi.numer() * lo.denom()]);
        let below = Self::new(vec![lo.denom() * hi.denom(); 2]);
        let mapped = self.substitute(&above, &below, self.degree());
        let signs = mapped
            .coefficients()
            .iter()
            .map(|coefficient| coefficient.sign());
        signs.filter(|&sign| sign != Sign::NoSign).collect()
    }

    /// Bisects an interval with one simple root, which is not zero.
    fn narrow(&self, mut range: Enclosure, sign_below: Sign, digits: u32) -> Enclosure {
        while !range.has_digits(digits) {
            let middle = split_point(&range);
            range = match self.scaled_value(&middle).sign() {
                Sign::NoSign => middle.into(),
                sign if sign == sign_below => Enclosure::between(middle, range.hi().clone()),
                _ => Enclosure::between(range.lo().clone(), middle),
            };
        }
        range
    }
}

/// Zero if it is inside, since no enclosure of it has any digits; else the middle.
fn split_point(range: &Enclosure) -> Rational {
    let zero = Rational::zero();
    if range.lo() < &zero && &zero < range.hi() {
        return zero;
    }
    multiply(&add(range.lo(), range.hi()), &whole(2).recip())
}
