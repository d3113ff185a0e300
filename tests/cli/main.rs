//! The `exactq` command, run as users run it.

mod general;
mod solve;
mod support;
mod verify;
