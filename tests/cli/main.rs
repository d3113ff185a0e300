//! The `exactq` command, run as users run it.

mod general;
mod support;
mod solve;
mod verify;
