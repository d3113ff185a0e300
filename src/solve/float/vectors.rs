//! Sums over slices of floats, in a fixed order that still lets the processor overlap them.

const LANES: usize = 8;
/// The entries that one thread takes at a time.
pub const CHUNK: usize = 1 << 14;

/// Over the length of the shorter.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let (left, left_rest) = left[..length].as_chunks::<LANES>();
    let (right, right_rest) = right[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (one, other) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + one[lane] * other[lane]);
    }
    let rest = left_rest.iter().zip(right_rest);
    rest.map(|(one, other)| one * other).chain(sums).sum()
}

pub fn add_multiple(target: &mut [f64], factor: f64, addend: &[f64]) {
    for (entry, term) in target.iter_mut().zip(addend) {
        *entry += factor * term;
    }
}

/// The greatest magnitude.
pub fn largest(values: &[f64]) -> f64 {
    let greater = |most: f64, value: f64| {
        if value.abs() > most {
            value.abs()
        } else {
            most
        }
    };
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut most = [0.0; LANES];
    for chunk in chunks {
        most = std::array::from_fn(|lane| greater(most[lane], chunk[lane]));
    }
    rest.iter().copied().chain(most).fold(0.0, greater)
}

/// The position of the greatest entry that is a number.
pub fn position_of_greatest(values: &[f64]) -> usize {
    let numbers = values.iter().enumerate().filter(|pair| !pair.1.is_nan());
    (numbers.max_by(|one, other| one.1.total_cmp(other.1))).map_or(0, |pair| pair.0)
}
