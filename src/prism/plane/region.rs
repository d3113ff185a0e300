//! Convex polygons in the quadrant, perhaps unbounded, and the least value of a linear form on one.

use num_integer::Integer;

use crate::chain::plane::Inequality;

/// The greatest coefficient of i or j in an inequality.
pub const MAX_SLOPE: i32 = 1 << 10;
/// Two edges meet within 2⁴³ of the origin. So a polygon that is cut off at `FAR` loses no corner, and a
/// form that falls without bound on it gets below −`ENDLESS`.
const FAR: i128 = 1 << 70;
const ENDLESS: i128 = 1 << 56;
const QUADRANT: [Inequality; 2] = [[1, 0, 0], [0, 1, 0]];

#[derive(Clone)]
pub struct Region {
    edges: Vec<Inequality>,
    /// Each as i and j times a positive number, and that number.
    corners: Vec<[i128; 3]>,
}

/// The whole points at which an inequality fails.
pub fn opposite([a, b, c]: Inequality) -> Inequality {
    [-a, -b, !c]
}

impl Region {
    pub fn quadrant() -> Self {
        Self::new(QUADRANT.into()).expect("the quadrant is not empty")
    }

    /// None if no point is left. It may be that no whole point is left in the region that is given.
    pub fn within(&self, more: &[Inequality]) -> Option<Self> {
        Self::new([&self.edges, more].concat())
    }

    /// Each inequality must have a slope.
    fn new(mut edges: Vec<Inequality>) -> Option<Self> {
        for [a, b, c] in &mut edges {
            let common = a.gcd(b);
            (*a, *b, *c) = (*a / common, *b / common, c.div_euclid(common));
        }
        edges.sort_unstable();
        edges.dedup_by_key(|[a, b, _]| [*a, *b]);
        let lines = edges.iter().map(|edge| edge.map(i128::from));
        let lines = Vec::from_iter(lines.chain([[-1, 0, FAR], [0, -1, FAR]]));
        let slack =
            |line: [i128; 3], corner: &[i128; 3]| (0..3).map(|k| line[k] * corner[k]).sum::<i128>();
        let mut corners = Vec::new();
        for (index, &[a, b, c]) in lines.iter().enumerate() {
            for &[d, e, f] in &lines[..index] {
                let determinant = a * e - b * d;
                let corner = [b * f - c * e, c * d - a * f, determinant]
                    .map(|entry| entry * determinant.signum());
                if determinant != 0 && lines.iter().all(|&line| slack(line, &corner) >= 0) {
                    corners.push(corner);
                }
            }
        }
        edges.retain(|edge| {
            corners
                .iter()
                .any(|corner| slack(edge.map(i128::from), corner) == 0)
        });
        (!corners.is_empty()).then_some(Self { edges, corners })
    }

    /// A lower bound of a·i + b·j on the whole points, if there is any.
    pub fn least(&self, [a, b]: [i32; 2]) -> Option<i64> {
        let value = |&[i, j, scale]: &[i128; 3]| {
            -(-i128::from(a) * i - i128::from(b) * j).div_euclid(scale)
        };
        let least = self.corners.iter().map(value).min()?;
        (least > -ENDLESS).then_some(least as i64)
    }

    /// The least and the greatest value of a·i + b·j, if it is bounded.
    pub fn range(&self, [a, b]: [i32; 2]) -> Option<(i64, i64)> {
        Some((self.least([a, b])?, -self.least([-a, -b])?))
    }

    /// Whether an inequality holds at every whole point or at none, if this can tell.
    pub fn decides(&self, inequality: Inequality) -> Option<bool> {
        let holds = |[a, b, c]: Inequality| {
            self.least([a, b])
                .is_some_and(|least| least + i64::from(c) >= 0)
        };
        match holds(inequality) {
            true => Some(true),
            false => holds(opposite(inequality)).then_some(false),
        }
    }

    pub fn holds(&self, point: [i32; 2]) -> bool {
        let [i, j] = point.map(i64::from);
        let mut edges = self.edges.iter().map(|edge| edge.map(i64::from));
        edges.all(|[a, b, c]| a * i + b * j + c >= 0)
    }

    /// What sets it apart from the quadrant.
    pub fn guard(&self) -> Vec<Inequality> {
        let edges = self.edges.iter().copied();
        edges.filter(|edge| !QUADRANT.contains(edge)).collect()
    }

    /// A point at or next to its corner nearest the origin.
    pub fn example(&self) -> [i64; 2] {
        let rounded = |&[i, j, scale]: &[i128; 3]| [i, j].map(|entry| -(-entry).div_euclid(scale));
        let nearest = self.corners.iter().map(rounded).min_by_key(|[i, j]| i + j);
        nearest.unwrap_or_default().map(|entry| entry as i64)
    }
}
