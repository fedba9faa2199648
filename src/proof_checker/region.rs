//! A *region*: the schedules that obey some constraints, with a network that has the image of each cheap one.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::input::{Constraint, Instance, Period, Proof};
use super::{Allow, Checked, require};

/// With these limits, no sum along a path overflows.
pub(super) const LARGEST_COST: i128 = 10_i128.pow(30);
const LARGEST_NUMBER: i128 = 4 * 10_i128.pow(18);
const MOST_NODES: usize = 1_000_000;
const MOST_CONSTRAINTS: usize = 1000;

#[derive(Clone)]
pub(super) struct Region<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) proof: &'a Proof,
    pub(super) bound: i128,
    /// The time of each job, in steps.
    pub(super) steps: Rc<[usize]>,
    pub(super) least_load: i128,
    pub(super) nodes: Rc<[Node]>,
    pub(super) constraints: Vec<Rc<Constraint>>,
    pub(super) bytes: usize,
}

#[derive(Clone)]
pub(super) struct Node {
    pub(super) period: Period,
    /// Each arc is a job and the load before it. They are sorted by increasing job, and then by decreasing load.
    pub(super) arcs: Rc<[(u32, u32)]>,
    /// They are sorted by increasing load.
    pub(super) exits: Vec<Exit>,
    /// No arc leads beyond this load.
    pub(super) capacity: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Exit {
    pub(super) load: usize,
    pub(super) target: Option<usize>,
    pub(super) charge: i128,
}

impl Node {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of::<Exit>() * self.exits.capacity()
    }
}

impl<'a> Region<'a> {
    /// The region of all schedules.
    pub(super) fn first(instance: &'a Instance, proof: &'a Proof, bound: i128, allow: Allow) -> Checked<Self> {
        let (&Proof { step, horizon, shifts, .. }, jobs) = (proof, &instance.jobs);
        let (work, weight) = jobs.iter().fold((0, 0), |(work, weight), job| (work + job.p, weight + job.w));
        let is_in_range = |time: i128| (1..LARGEST_NUMBER).contains(&time) && weight * (time + work) <= LARGEST_COST;
        require(is_in_range(step) && is_in_range(horizon), "the step, the horizon or a cost is out of range")?;
        require(step % instance.load_divisor() == 0, "the step is not a multiple of the common divisor of the times")?;
        require(work / step < u32::MAX as i128, "the step is too short")?;
        require(instance.repeats || !shifts, "the network shifts, but the maintenance does not repeat")?;
        let steps: Rc<[usize]> = jobs.iter().map(|job| (job.p / step) as usize).collect();
        let least_load = jobs.iter().map(|job| job.p).min().filter(|_| instance.repeats).unwrap_or(0);

        let most_places = if instance.repeats { jobs.len() } else { MOST_NODES + 1 };
        let has_node = |&(index, start): &Period| start < horizon && index < most_places && (index == 0 || !shifts);
        let (mut nodes, mut bytes, mut next) = (Vec::new(), 0, Some((0, 0)));
        while let Some(period) = next.filter(has_node) {
            let capacity = (instance.room(period).min(work) / step) as usize;
            bytes += size_of::<Node>() + (capacity + 1) * (size_of::<Exit>() + size_of::<(u32, u32)>() * jobs.len());
            allow(2 * bytes)?;
            let loads_before = |job: usize| (0..(capacity + 1).saturating_sub(steps[job]) as u32).rev();
            let arcs = (0..jobs.len()).flat_map(|job| loads_before(job).map(move |load| (job as u32, load))).collect();
            let exits = (0..=capacity).map(|load| Exit { load, target: None, charge: 0 }).collect();
            nodes.push(Node { period, arcs, exits, capacity });
            next = instance.next(period, least_load)?;
        }
        let (nodes, constraints) = (nodes.into(), Vec::new());
        Self { instance, proof, bound, steps, least_load, nodes, constraints, bytes }.with_nodes(&proof.starts, allow)
    }

    pub(super) fn split(&self, starts: &[Period], allow: Allow) -> Checked<Self> {
        require(!self.proof.shifts && self.constraints.is_empty(), "this network may not be split")?;
        self.with_nodes(starts, allow)
    }

    /// Each node gets a copy for each number of periods after which exits lead to it.
    pub(super) fn unroll(&self, allow: Allow) -> Checked<Self> {
        require(self.proof.shifts && self.constraints.is_empty(), "this network may not be unrolled")?;
        let (mut nodes, mut bytes, mut reached, mut index) = (Vec::new(), self.bytes, vec![0], 0);
        while !reached.is_empty() {
            let targets = reached.iter().flat_map(|&old| &self.nodes[old].exits).filter_map(|exit| exit.target);
            let (next, first) = (Vec::from_iter(BTreeSet::from_iter(targets)), nodes.len() + reached.len());
            for old in reached.iter().map(|&old| &self.nodes[old]) {
                bytes += old.bytes();
                allow(bytes).and(require(nodes.len() < MOST_NODES, "there are too many nodes"))?;
                let copy_of = |target: usize| first + next.partition_point(|&other| other < target);
                let exits = old.exits.iter().map(|exit| Exit { target: exit.target.map(copy_of), ..*exit }).collect();
                nodes.push(Node { period: (index, old.period.1), arcs: old.arcs.clone(), exits, ..*old });
            }
            (reached, index) = (next, index + 1);
        }
        Ok(Self { nodes: nodes.into(), bytes, ..self.clone() })
    }

    /// The side that obeys the `constraint` comes last, and so is proved first.
    pub(super) fn divide(self, constraint: &Constraint) -> Checked<Vec<Self>> {
        let Constraint { boundary, ref sizes, least } = *constraint;
        let is_in_range = sizes.iter().chain([&least]).all(|size| (-LARGEST_NUMBER..LARGEST_NUMBER).contains(size));
        require(is_in_range && sizes.len() == self.steps.len(), "the sizes are out of range, or not one for each job")?;
        require(self.constraints.len() < MOST_CONSTRAINTS, "the region has too many constraints")?;
        let opposite = Constraint { boundary, sizes: sizes.iter().map(|size| -size).collect(), least: 1 - least };
        let side = |added| Self { constraints: [&self.constraints[..], &[Rc::new(added)]].concat(), ..self.clone() };
        Ok(vec![side(opposite), side(constraint.clone())])
    }

    /// The last node that has the period's index and begins no later than the period. There is none from the horizon on.
    pub(super) fn node_of(&self, (index, start): Period) -> Option<usize> {
        let index = if self.proof.shifts { 0 } else { index };
        let node = self.nodes.partition_point(|node| node.period <= (index, start)).checked_sub(1)?;
        (self.nodes[node].period.0 == index && start < self.proof.horizon).then_some(node)
    }

    pub(super) fn after_waiting(&self, node: usize) -> Option<usize> {
        (self.nodes.get(node + 1)?.period.0 == self.nodes[node].period.0 && !self.proof.shifts).then_some(node + 1)
    }

    /// Adds a node for each of the `starts`, as a copy of the node that stood for it. Then it links all exits anew.
    fn with_nodes(&self, starts: &[Period], allow: Allow) -> Checked<Self> {
        let (instance, &Proof { step, shifts, .. }) = (self.instance, self.proof);
        require(self.nodes.len() + starts.len() <= MOST_NODES, "there are too many nodes")?;
        // The copies share their arcs with the old nodes.
        let (mut nodes, mut bytes) = (Vec::new(), self.bytes - self.nodes.iter().map(Node::bytes).sum::<usize>());
        for period in BTreeSet::from_iter(self.nodes.iter().map(|node| node.period).chain(starts.iter().copied())) {
            let old = self.node_of(period).map(|old| &self.nodes[old]).filter(|old| old.period.0 == period.0);
            let mut node = Node { period, ..old.ok_or("a start lies outside the network")?.clone() };
            node.exits.retain(|exit| exit.load as i128 * step <= instance.room(period));
            bytes += node.bytes();
            allow(2 * bytes)?;
            nodes.push(node);
        }

        let unlinked = Self { nodes: nodes.clone().into(), bytes, ..self.clone() };
        let total: usize = if shifts { self.steps.iter().sum() } else { 0 };
        let weights_left = instance.weights_left(step, total + 1, allow)?;
        // The most steps that any path has taken before each node.
        let mut most_before = vec![0; nodes.len()];
        for (index, node) in nodes.iter_mut().enumerate() {
            allow(0)?;
            for exit in &mut node.exits {
                let next = instance.next(node.period, self.least_load.max(exit.load as i128 * step))?;
                exit.target = next.and_then(|next| unlinked.node_of(next));
                let Some(((_, start), target)) = next.zip(exit.target).filter(|_| shifts) else { continue };
                require(target > index, "an exit does not lead to a later node")?;
                let done = total.min(most_before[index] + exit.load);
                most_before[target] = most_before[target].max(done);
                exit.charge = (start - unlinked.nodes[target].period.1) * weights_left[done];
            }
        }
        Ok(Self { nodes: nodes.into(), ..unlinked })
    }
}
