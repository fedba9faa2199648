//! Jobs with the same time and the same weight are of one *kind*.

use std::collections::BTreeMap;

use crate::solve::wspt_order::WsptOrder;

pub(super) struct Kinds {
    pub(super) of_job: Vec<usize>,
    /// The jobs of each kind. Kinds and jobs are both in WSPT order.
    pub(super) members: Vec<Vec<usize>>,
}

impl Kinds {
    pub(super) fn of(jobs: &WsptOrder) -> Self {
        let (mut kinds, mut numbers) = (Self { of_job: Vec::new(), members: Vec::new() }, BTreeMap::new());
        for j in 0..jobs.len() {
            let kind = *numbers.entry((jobs.p(j), jobs.w(j))).or_insert(kinds.members.len());
            kinds.members.resize(numbers.len(), Vec::new());
            kinds.members[kind].push(j);
            kinds.of_job.push(kind);
        }
        kinds
    }

    /// The first job of the kind of `job`.
    pub(super) fn first_like(&self, job: usize) -> usize {
        self.members[self.of_job[job]][0]
    }
}
