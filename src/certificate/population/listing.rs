//! A chain that never leaves its pieces, and the finitely many of its states that carry tables.

use foldhash::fast::FixedState;
use indexmap::IndexSet;
use num_bigint::BigInt;
use rayon::prelude::*;

use super::cell::{Cell, Evident, Split, cover, cover_within};
use crate::certificate::{Condition, Failure};
use crate::chain::population::{Function, Move, Piece, PopulationChain, State};
use crate::number::{Vector, from_dashu};

/// A chain that starts in a piece, has no negative rate, and moves from pieces to pieces.
pub struct Closed(PopulationChain);

impl Closed {
    pub fn new(chain: PopulationChain) -> Result<Self, Failure> {
        let starts_inside = piece_of(&chain, chain.start).is_some();
        Condition::Closed.require(starts_inside, "the start lies in no piece")?;
        for (phase, piece) in chain.all_pieces() {
            for step in &piece.moves {
                let fails = |what| move |cell| Condition::Closed.fails(near(what, phase, cell));
                cover(&piece.guard, |cell| {
                    cell.nonnegative(&cell.polynomial(&step.rate))
                })
                .map_err(fails("a rate may be negative"))?;
                cover(&piece.guard, |cell| stays_inside(&chain, step, cell))
                    .map_err(fails("a move may leave the pieces"))?;
            }
        }
        Ok(Self(chain))
    }

    pub fn chain(&self) -> &PopulationChain {
        &self.0
    }
}

fn piece_of(chain: &PopulationChain, state: State) -> Option<&Piece> {
    let mut pieces = chain.pieces.get(state[0] as usize)?.iter();
    pieces.find(|piece| Cell::from(state).satisfies(&piece.guard) == Ok(true))
}

fn stays_inside(chain: &PopulationChain, step: &Move, cell: &Cell) -> Evident {
    let target = cell.shifted(step.jump);
    let natural = target.satisfies(&[[1, 0, 0], [0, 1, 0]]);
    let mut split = natural.err();
    if natural == Ok(true) {
        for piece in chain.pieces.get(step.phase as usize).into_iter().flatten() {
            match target.satisfies(&piece.guard) {
                Ok(true) => return Ok(()),
                verdict => split = split.or(verdict.err()),
            }
        }
    }
    match cell.polynomial(&step.rate).is_zero() {
        true => Ok(()),
        false => Err(split.unwrap_or(Split::Hopeless)),
    }
}

fn near(what: &str, phase: u32, Cell { base: [i, j], .. }: Cell) -> String {
    format!("{what} in phase {phase}, at or beyond (i, j) = ({i}, {j})")
}

/// The moves out of one state: the number of the target, and a place in the rates.
type Row = Vec<(u32, u32)>;

/// Finitely many states, with their moves. A *table* has a number for each, and is 0 in all other states.
pub struct Listing<'a> {
    chain: &'a PopulationChain,
    /// The listed states, and then the others that they move to.
    states: IndexSet<State, FixedState>,
    moves: Vec<Row>,
    rates: Vec<BigInt>,
    /// For each piece, cells that hold all its states that are not listed.
    outside: Vec<Vec<Cell>>,
}

impl<'a> Listing<'a> {
    pub fn new(Closed(chain): &'a Closed, listed: &[State]) -> Result<Self, Failure> {
        let mut states: IndexSet<State, FixedState> = listed.iter().copied().collect();
        let fits = states.len() == listed.len() && (1..1 << 31).contains(&states.len());
        Condition::Shape.require(fits, "some states must be listed, and each of them once")?;
        let too_far = || Condition::Shape.fails("the listed states reach too far");
        let (mut moves, mut rates) = (Vec::new(), IndexSet::<_, FixedState>::default());
        for &state in listed {
            let piece = piece_of(chain, state)
                .ok_or_else(|| Condition::Closed.fails("a listed state lies in no piece"))?;
            let (cell, mut row) = (Cell::from(state), Vec::with_capacity(piece.moves.len()));
            for step in &piece.moves {
                let rate = cell.at_base(&step.rate);
                if !rate.is_zero() {
                    let target = cell.shifted(step.jump).state(step.phase);
                    let to = states.insert_full(target.ok_or_else(too_far)?).0;
                    let numbers = [to, rates.insert_full(rate).0].map(|it| u32::try_from(it).ok());
                    row.push(numbers[0].zip(numbers[1]).ok_or_else(too_far)?);
                }
            }
            moves.push(row);
        }
        let mut listing = Self {
            chain,
            states,
            moves,
            rates: rates.into_iter().map(from_dashu).collect(),
            outside: Vec::new(),
        };
        for (phase, piece) in chain.all_pieces() {
            let mut cells = Vec::new();
            let keep = |cell: &Cell| {
                cells.push(*cell);
                Ok(())
            };
            cover(&piece.guard, listing.unless_listed(phase, keep)).map_err(|_| too_far())?;
            cells.reverse();
            listing.outside.push(cells);
        }
        Ok(listing)
    }

    pub fn len(&self) -> usize {
        self.moves.len()
    }

    /// The number of a listed state.
    pub fn number(&self, state: &State) -> Option<usize> {
        (self.states.get_index_of(state)).filter(|&number| number < self.len())
    }

    /// The moves out of each listed state, and the distinct rates. A target that is not listed has a later number.
    pub fn moves(&self) -> (&[Row], &[BigInt]) {
        (&self.moves, &self.rates)
    }

    /// Q applied to a table, on the listed states. It is 0 past its end.
    pub fn apply(&self, table: &Vector) -> Vector {
        let (values, zero) = (table.numerators(), BigInt::ZERO);
        let change = |(here, moves): (&BigInt, &Row)| {
            let terms = moves.iter().map(|&(to, rate)| {
                (values.get(to as usize).unwrap_or(&zero) - here) * &self.rates[rate as usize]
            });
            terms.sum()
        };
        let changes = values.par_iter().zip(&self.moves).map(change);
        Vector::new(changes.collect(), table.denominator().clone())
    }

    /// A function on the listed states.
    pub fn values(&self, function: &Function) -> Vector {
        self.tabulate(function, self.len())
    }

    /// Q applied to a function, on the listed states.
    pub fn changes(&self, function: &Function) -> Vector {
        self.apply(&self.tabulate(function, self.states.len()))
    }

    /// A function on the first `count` states.
    fn tabulate(&self, function: &Function, count: usize) -> Vector {
        let value = |number: usize| {
            let state = self.states[number];
            let (cell, terms) = (Cell::from(state), function.terms(state[0]).iter());
            let held = terms.filter(|term| cell.satisfies(&term.guard) == Ok(true));
            from_dashu(held.map(|term| cell.at_base(&term.value)).sum())
        };
        Vector::new((0..count).into_par_iter().map(value).collect(), 1.into())
    }

    /// Proves a statement for every state that is not listed, or says where `what` may happen.
    pub fn elsewhere(
        &self,
        what: &str,
        mut accept: impl FnMut(&Cell, u32, &Piece) -> Evident,
    ) -> Result<(), String> {
        for ((phase, piece), cells) in self.chain.all_pieces().zip(&self.outside) {
            let accept = self.unless_listed(phase, |cell| accept(cell, phase, piece));
            cover_within(cells.clone(), &piece.guard, accept)
                .map_err(|cell| near(what, phase, cell))?;
        }
        Ok(())
    }

    /// Peels listed states off a cell and accepts them, and leaves the other cells to `accept`.
    fn unless_listed(
        &self,
        phase: u32,
        mut accept: impl FnMut(&Cell) -> Evident,
    ) -> impl FnMut(&Cell) -> Evident {
        move |cell| match cell.state(phase).and_then(|base| self.number(&base)) {
            Some(_) => (cell.directions().next().map(Split::Peel)).map_or(Ok(()), Err),
            None => accept(cell),
        }
    }
}
