//! The state of a queue, with servers told apart only by what they may do next.

/// A batch that has jobs in the buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Batch {
    /// Its jobs in the buffer: the papers' w.
    pub waiting: u32,
    /// Its jobs in service: the papers' s.
    pub serving: u32,
}

/// The idle servers and the waiting batches. A [`super::Rule`] gives it meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State {
    /// The number of idle servers.
    pub idle: u32,
    /// The waiting batches that the rule lets servers reach, oldest first.
    pub front: Vec<Batch>,
    /// The number of untouched batches behind those.
    pub behind: u64,
}

impl State {
    /// The number of waiting batches.
    pub fn batches(&self) -> u64 {
        self.front.len() as u64 + self.behind
    }
}
