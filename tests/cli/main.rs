//! The `exactq` command, run as users run it.

mod general;
mod simulate;
mod solve;
mod support;
mod throughput;
mod verify;
