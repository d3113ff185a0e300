//! The order in which to eliminate states in a plane: nested dissection.
//!
//! A line of states cuts the rest in two, each half is eliminated, and then the line. On an n by n square
//! that takes n³ operations, where a band takes n⁴.

use std::ops::Range;

use rayon::prelude::*;

/// So few states are not cut again.
const SMALLEST_PART: usize = 12;
/// A cut follows a level of the phase, i, j, i + j or i − j.
const AXES: usize = 5;

/// Where a state lies: its phase, i and j.
pub type Place = [u32; 3];
/// A move from a state to another, and its rate.
pub type Link = (u32, u32, f64);

pub struct Dissection {
    /// The states in their order. Everywhere else a state goes by its place here.
    pub order: Vec<u32>,
    /// By the earlier of their two states.
    pub links: Vec<Link>,
    pub top: Front,
}

/// Some states that are eliminated together, after the two halves that they separate.
#[derive(Default)]
pub struct Front {
    pub pivots: Range<usize>,
    /// The later states that they reach or are reached from, by way of earlier ones. In rising order.
    pub later: Vec<u32>,
    /// Where each of those is among the states of the front that takes this one's remainder.
    pub places: Vec<u32>,
    /// The links whose earlier state is a pivot.
    pub links: Range<usize>,
    pub halves: Option<Box<[Front; 2]>>,
}

struct Point {
    state: u32,
    height: [i32; AXES],
    /// The greatest height of the state and its neighbours.
    reach: [i32; AXES],
}

impl Dissection {
    pub fn new(states: &[Place], links: &[Link]) -> Self {
        let point = |(state, coordinates): (u32, &Place)| {
            let [phase, i, j] = coordinates.map(|coordinate| coordinate as i32);
            let height = [phase, i, j, i.saturating_add(j), i.saturating_sub(j)];
            Point {
                state,
                height,
                reach: height,
            }
        };
        let mut points = Vec::from_iter((0..).zip(states).map(point));
        for &(from, to, _) in links {
            for (one, other) in [(from, to), (to, from)] {
                let (height, point) = (points[other as usize].height, &mut points[one as usize]);
                point.reach = std::array::from_fn(|axis| point.reach[axis].max(height[axis]));
            }
        }
        let mut top = dissect(&mut points, 0);
        let order = Vec::from_iter(points.iter().map(|point| point.state));
        let mut place = vec![0; order.len()];
        (order.iter().zip(0..)).for_each(|(&state, at)| place[state as usize] = at);
        let placed = |&(from, to, rate): &Link| (place[from as usize], place[to as usize], rate);
        let mut links = Vec::from_iter(links.iter().map(placed));
        links.par_sort_by_key(|&(from, to, _)| from.min(to));
        top.connect(&links, 0);
        Self { order, links, top }
    }
}

impl Front {
    /// The pivots and the later states together.
    pub fn size(&self) -> usize {
        self.pivots.len() + self.later.len()
    }

    /// Where a state is among them.
    pub fn place(&self, state: u32) -> usize {
        match self.pivots.contains(&(state as usize)) {
            true => state as usize - self.pivots.start,
            false => self.pivots.len() + self.later.partition_point(|&later| later < state),
        }
    }

    /// About how many multiplications factoring takes, with the halves, and how many numbers it keeps.
    pub fn cost(&self) -> (f64, f64) {
        let (all, rest) = (self.size() as f64, self.later.len() as f64);
        let own = ((all.powi(3) - rest.powi(3)) / 3.0, all * all - rest * rest);
        let halves = self.halves.iter().flat_map(|halves| halves.iter());
        halves
            .map(Self::cost)
            .fold(own, |sum, cost| (sum.0 + cost.0, sum.1 + cost.1))
    }

    /// Fills in what follows from the links of the front and its halves, which start at `offset`.
    fn connect(&mut self, links: &[Link], offset: usize) {
        let before = |end| links.partition_point(|&(from, to, _)| (from.min(to) as usize) < end);
        let start = before(self.pivots.start);
        self.links = offset + start..offset + links.len();
        let mut later = Vec::from_iter(links[start..].iter().map(|&(from, to, _)| from.max(to)));
        let mut halves = self.halves.take();
        if let Some([below, above]) = halves.as_deref_mut() {
            let middle = before(below.pivots.end);
            rayon::join(
                || below.connect(&links[..middle], offset),
                || above.connect(&links[middle..start], offset + middle),
            );
            later.extend(below.later.iter().chain(&above.later));
        }
        later.retain(|&state| state as usize >= self.pivots.end);
        later.sort();
        later.dedup();
        self.later = later.to_vec();
        for half in halves.iter_mut().flat_map(|halves| halves.iter_mut()) {
            half.places = Vec::from_iter(half.later.iter().map(|&state| self.place(state) as u32));
        }
        self.halves = halves;
    }
}

/// Puts a part in its order, which starts at `first`.
fn dissect(part: &mut [Point], first: usize) -> Front {
    let mut front = Front {
        pivots: first..first + part.len(),
        ..Front::default()
    };
    if let Some((axis, level)) = best_cut(part) {
        let (others, _) = split(part, |point| {
            point.reach[axis] <= level || point.height[axis] > level
        });
        front.pivots.start += others.len();
        let (below, above) = split(others, |point| point.height[axis] <= level);
        let middle = first + below.len();
        let halves = rayon::join(|| dissect(below, first), || dissect(above, middle));
        front.halves = Some(Box::new(halves.into()));
    }
    front
}

/// An axis and its mean height in the part, where the cut is shortest for the size of the smaller half.
fn best_cut(part: &[Point]) -> Option<(usize, i32)> {
    if part.len() <= SMALLEST_PART {
        return None;
    }
    let sums = part.iter().fold([0; AXES], |sums, point| {
        std::array::from_fn(|axis| sums[axis] + i64::from(point.height[axis]))
    });
    let levels = sums.map(|sum| sum.div_euclid(part.len() as i64) as i32);
    let (mut above, mut reaching) = ([0; AXES], [0; AXES]);
    for point in part {
        for axis in 0..AXES {
            above[axis] += u64::from(point.height[axis] > levels[axis]);
            reaching[axis] += u64::from(point.reach[axis] > levels[axis]);
        }
    }
    let axes = (0..AXES).filter(|&axis| above[axis] > 0);
    let best = axes.min_by_key(|&axis| {
        ((reaching[axis] - above[axis]) << 32) / above[axis].min(part.len() as u64 - above[axis])
    });
    best.map(|axis| (axis, levels[axis]))
}

/// The points that `is_first` accepts, and the others.
fn split(part: &mut [Point], is_first: impl Fn(&Point) -> bool) -> (&mut [Point], &mut [Point]) {
    let mut count = 0;
    for place in 0..part.len() {
        if is_first(&part[place]) {
            part.swap(count, place);
            count += 1;
        }
    }
    part.split_at_mut(count)
}
