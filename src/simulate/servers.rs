//! The second opinion: the papers' algorithms followed line by line, with every server named and
//! the set of batches that it has served written out. It shares no code with `queue` or with the
//! simulator's scheduler, and the tests hold both against it.

use std::collections::BTreeSet;

/// Algorithms 1 to 6 of Shah et al., and Algorithm 1 of Huang et al.
#[derive(Clone, Copy, Debug)]
pub(super) enum Algorithm {
    Mds,
    ReservationZero,
    ReservationOne,
    Reservation(usize),
    MkmnZero,
    Mkmn(usize),
    BlockingOne,
}

/// Batches are numbered by their place in the buffer, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Activity {
    #[default]
    Idle,
    ServingWaitingBatch(usize),
    ServingClearedBatch,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Server {
    pub activity: Activity,
    /// The waiting batches of which this server has, or has had, a job.
    pub served: BTreeSet<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct System {
    pub servers: Vec<Server>,
    /// The jobs not yet started, for each waiting batch.
    pub buffer: Vec<usize>,
}

/// The system after an event.
pub(super) struct Outcome {
    pub system: System,
    /// For each batch whose last job started, the number of its jobs then in service.
    pub cleared: Vec<usize>,
}

impl System {
    pub fn empty(servers: usize) -> Self {
        Self {
            servers: vec![Server::default(); servers],
            buffer: Vec::new(),
        }
    }

    pub fn servers_that_are(&self, activity: Activity) -> Vec<usize> {
        (0..self.servers.len())
            .filter(|&server| self.servers[server].activity == activity)
            .collect()
    }

    pub fn idle(&self) -> Vec<usize> {
        self.servers_that_are(Activity::Idle)
    }

    pub fn jobs(&self) -> usize {
        self.servers.len() - self.idle().len() + self.buffer.iter().sum::<usize>()
    }

    /// A batch of `k` jobs arrives.
    pub fn arrival(&self, algorithm: Algorithm, k: usize) -> Outcome {
        let mut next = self.clone();
        let new = next.buffer.len();
        next.buffer.push(k);
        match algorithm {
            Algorithm::Mds | Algorithm::MkmnZero => next.assign_to_idle(new),
            Algorithm::ReservationZero if next.idle().len() >= k => next.assign_to_idle(new),
            Algorithm::ReservationOne if new == 0 => next.assign_to_idle(new),
            Algorithm::Reservation(t) | Algorithm::Mkmn(t) if new < t => next.assign_to_idle(new),
            Algorithm::Mkmn(t) if new == t => {
                next.assign_to_idle(0);
                if next.buffer[0] == 0 {
                    next.assign_to_idle(new);
                }
            }
            Algorithm::BlockingOne => next.serve_head_of_line(),
            _ => {}
        }
        next.without_cleared_batches()
    }

    /// The busy `server` finishes its job.
    pub fn departure(&self, algorithm: Algorithm, k: usize, server: usize) -> Outcome {
        let mut next = self.clone();
        next.servers[server].activity = Activity::Idle;
        let batches = self.buffer.len();
        let unserved = (0..batches).find(|batch| !self.servers[server].served.contains(batch));
        match (algorithm, unserved) {
            (Algorithm::ReservationZero, _) if next.idle().len() >= k && batches > 0 => {
                next.assign_to_idle(0);
            }
            (Algorithm::ReservationOne, Some(0)) => {
                next.assign(0, server);
                if self.buffer[0] == 1 && batches > 1 {
                    next.assign_to_idle(1);
                }
            }
            (Algorithm::Reservation(t), Some(batch)) if batch < t => {
                next.assign(batch, server);
                if batch == 0 && self.buffer[0] == 1 && batches > t {
                    next.assign_to_idle(t);
                }
            }
            (Algorithm::MkmnZero, _) if batches > 0 => next.assign(0, server),
            (Algorithm::Mkmn(t), _) if batches > t => next.assign(0, server),
            (Algorithm::Mds | Algorithm::Mkmn(_), Some(batch)) => next.assign(batch, server),
            (Algorithm::BlockingOne, _) => next.serve_head_of_line(),
            _ => {}
        }
        next.without_cleared_batches()
    }

    fn assign(&mut self, batch: usize, server: usize) {
        self.buffer[batch] -= 1;
        self.servers[server].activity = Activity::ServingWaitingBatch(batch);
        self.servers[server].served.insert(batch);
    }

    fn assign_to_idle(&mut self, batch: usize) {
        for server in self.idle().into_iter().take(self.buffer[batch]) {
            self.assign(batch, server);
        }
    }

    /// Huang et al.'s loop, until no idle server may take a packet of the head-of-line request.
    fn serve_head_of_line(&mut self) {
        while let Some(head) = self.buffer.iter().position(|&packets| packets > 0) {
            let mut idle = self.idle().into_iter();
            match idle.find(|&server| !self.servers[server].served.contains(&head)) {
                Some(server) => self.assign(head, server),
                None => break,
            }
        }
    }

    /// Forgets the batches that have no job left in the buffer, and renumbers the rest.
    fn without_cleared_batches(mut self) -> Outcome {
        let mut cleared = Vec::new();
        while let Some(gone) = self.buffer.iter().position(|&jobs| jobs == 0) {
            let serving = Activity::ServingWaitingBatch(gone);
            cleared.push(self.servers_that_are(serving).len());
            self.buffer.remove(gone);
            let renumber =
                |batch: usize| (batch != gone).then(|| batch - usize::from(batch > gone));
            for server in &mut self.servers {
                server.served = server.served.iter().copied().filter_map(renumber).collect();
                if let Activity::ServingWaitingBatch(batch) = server.activity {
                    server.activity = renumber(batch)
                        .map_or(Activity::ServingClearedBatch, Activity::ServingWaitingBatch);
                }
            }
        }
        Outcome {
            system: self,
            cleared,
        }
    }
}
