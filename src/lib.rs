//! Exact verification for queueing theory.
