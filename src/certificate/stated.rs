//! The conditions on a value as it is stated: its bounds and its decimal.

use super::{Condition, Failure};
use crate::number::{Enclosure, MAX_DIGITS, Value};

pub(super) fn check_value(claimed: &Value, proven: &Enclosure) -> Result<(), Failure> {
    let holds = claimed.lo <= *proven.lo() && *proven.hi() <= claimed.hi;
    let detail = format_args!("the witness proves {proven}, which the stated bounds do not hold");
    Condition::Bounds.require(holds, detail)?;

    let Some(decimal) = &claimed.decimal else {
        return Ok(());
    };
    let mantissa = decimal.split('e').next().unwrap_or_default();
    let significant = mantissa.trim_start_matches(['-', '0', '.']).bytes();
    let digits = significant
        .filter(u8::is_ascii_digit)
        .take(MAX_DIGITS as usize)
        .count();
    let certain = Enclosure::between(claimed.lo.clone(), claimed.hi.clone()).decimal(digits as u32);
    let detail = "the decimal is not the one that the bounds share";
    Condition::Decimal.require(certain.as_ref() == Some(decimal), detail)
}
