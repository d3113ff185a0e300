//! A distribution of positive numbers in fixed memory.

/// Each power of two is cut into 2^8 bins, so a bin spans at most 0.4% of its values.
const FRACTION_BITS: u32 = 8;
const DROPPED_BITS: u32 = f64::MANTISSA_DIGITS - 1 - FRACTION_BITS;
/// Smaller values count in the first bin and larger ones in the last.
const SMALLEST: f64 = 1.0 / 16.0;
const BINS: usize = 40 << FRACTION_BITS;

/// Counts of values, in bins of nearly equal relative width.
#[derive(Clone, Debug)]
pub(super) struct Histogram {
    counts: Vec<u64>,
}

/// The leading bits of a positive float grow with it, so they can number the bins.
fn bin(value: f64) -> usize {
    let above_smallest = value.to_bits().saturating_sub(SMALLEST.to_bits());
    ((above_smallest >> DROPPED_BITS) as usize).min(BINS - 1)
}

fn lower_edge(bin: usize) -> f64 {
    f64::from_bits(SMALLEST.to_bits() + ((bin as u64) << DROPPED_BITS))
}

impl Histogram {
    pub fn new() -> Self {
        Self {
            counts: vec![0; BINS],
        }
    }

    pub fn record(&mut self, value: f64) {
        self.counts[bin(value)] += 1;
    }

    pub fn merged(parts: &[Self]) -> Self {
        let count = |bin| {
            parts
                .iter()
                .map(|part: &Self| part.counts[bin])
                .sum::<u64>()
        };
        Self {
            counts: (0..BINS).map(count).collect(),
        }
    }

    pub fn total(&self) -> f64 {
        self.counts.iter().sum::<u64>() as f64
    }

    /// The number of values below `value`, taking each bin as evenly filled.
    pub fn below(&self, value: f64) -> f64 {
        let bin = bin(value);
        let share = (value - lower_edge(bin)) / (lower_edge(bin + 1) - lower_edge(bin));
        self.counts[..bin].iter().sum::<u64>() as f64
            + share.clamp(0.0, 1.0) * self.counts[bin] as f64
    }

    /// The value that a share `probability` lies below; past 0 or 1, the extreme seen.
    pub fn quantile(&self, probability: f64) -> f64 {
        let mut remaining = probability.max(0.0) * self.total();
        let mut highest = 0.0;
        for (bin, &count) in self.counts.iter().enumerate().filter(|(_, n)| **n > 0) {
            let lowest = lower_edge(bin);
            highest = lower_edge(bin + 1);
            if remaining <= count as f64 {
                return lowest + (highest - lowest) * remaining / count as f64;
            }
            remaining -= count as f64;
        }
        highest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_of_an_even_spread_are_exact_to_its_spacing() {
        let mut histogram = Histogram::new();
        (0..100_000).for_each(|i| histogram.record(1.0 + f64::from(i) / 1000.0));
        for probability in [0.01, 0.5, 0.99] {
            let quantile = histogram.quantile(probability);
            assert!((quantile - (1.0 + 100.0 * probability)).abs() < 2e-3);
            assert!((histogram.below(quantile) - 1e5 * probability).abs() < 1e-6);
        }
    }

    #[test]
    fn values_out_of_range_are_still_counted() {
        let mut histogram = Histogram::new();
        for value in [0.0, 1e-300, 1e300] {
            histogram.record(value);
        }
        assert_eq!((histogram.below(1.0), histogram.total()), (2.0, 3.0));
    }
}
