//! Jobs with the same time and the same weight are of one *kind*.

use std::collections::{BTreeMap, BTreeSet};

use crate::solve::wspt_order::WsptOrder;

pub(super) struct Kinds {
    pub(super) of_job: Vec<usize>,
    /// The jobs of each kind. Kinds and jobs are both in WSPT order.
    pub(super) members: Vec<Vec<usize>>,
    /// Whether all jobs with the same time have the same weight.
    pub(super) weights_follow_times: bool,
}

impl Kinds {
    pub(super) fn of(jobs: &WsptOrder) -> Self {
        let (mut of_job, mut members, mut numbers) = (Vec::new(), Vec::new(), BTreeMap::new());
        for j in 0..jobs.len() {
            let kind = *numbers.entry((jobs.p(j), jobs.w(j))).or_insert(members.len());
            members.resize(numbers.len(), Vec::new());
            members[kind].push(j);
            of_job.push(kind);
        }
        let times = BTreeSet::from_iter(numbers.keys().map(|&(p, _)| p));
        Self { weights_follow_times: times.len() == members.len(), of_job, members }
    }

    /// The first job of the kind of `job`.
    pub(super) fn first_like(&self, job: usize) -> usize {
        self.members[self.of_job[job]][0]
    }
}
