//! The logic of a condition, for those who know the unbounded variables only by how they compare.

use super::place::Fault;
use super::syntax::{Operator, Relation};
use super::term::{Node, Term};

impl Term {
    /// Whether it holds. `compare` decides each comparison that reads an unbounded variable, given with its
    /// two sides, and `state` has the other variables.
    pub fn holds_given<Stop: From<Fault>>(
        &self,
        state: &[i64],
        compare: &mut impl FnMut(&Term, Relation, &[Term]) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let (operator, operands) = match &self.node {
            Node::Apply(operator, operands) if self.unbounded => (*operator, operands),
            _ => return Ok(self.holds(state)?),
        };
        let mut holds = |operand: usize| operands[operand].holds_given(state, compare);
        Ok(match operator {
            Operator::All | Operator::Any => {
                let decisive = operator == Operator::Any;
                for operand in 0..operands.len() {
                    if holds(operand)? == decisive {
                        return Ok(decisive);
                    }
                }
                !decisive
            }
            Operator::Not => !holds(0)?,
            Operator::Implies => !holds(0)? || holds(1)?,
            Operator::If if holds(0)? => holds(1)?,
            Operator::If => holds(2)?,
            Operator::Compare(relation) => compare(self, relation, operands)?,
            // Of the operators that give a truth value, only `<=>` is left.
            _ => holds(0)? == holds(1)?,
        })
    }
}
