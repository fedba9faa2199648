//! The cheapest paths through a region's network under some multipliers, and narrowing.

use super::input::Multipliers;
use super::region::{Exit, LARGEST_COST, Node, Region};
use super::{Allow, Checked, NEVER, require};

pub(super) struct Paths<'a> {
    pub(super) region: &'a Region<'a>,
    pub(super) multipliers: &'a Multipliers,
    /// What the bound adds to the cost of a path.
    pub(super) constant: i128,
    /// The least cost of a path from each node on.
    pub(super) from_node: Vec<i128>,
}

/// The least costs of the paths in one node.
pub(super) struct Table {
    pub(super) earnings: Vec<i128>,
    /// For each arc: up to the arc, and from the arc on.
    pub(super) arcs: Vec<(i128, i128)>,
    /// Up to each final load.
    pub(super) to_load: Vec<i128>,
    from_start: i128,
}

impl<'a> Paths<'a> {
    pub(super) fn find(region: &'a Region, multipliers: &'a Multipliers, allow: Allow) -> Checked<Self> {
        let (jobs, counts) = (&region.instance.jobs, (multipliers.jobs.len(), multipliers.constraints.len()));
        require(counts == (jobs.len(), region.constraints.len()), "the number of multipliers is wrong")?;
        let (mut constant, mut spare) = (0, LARGEST_COST);
        for (job, multiplier) in jobs.iter().zip(&multipliers.jobs) {
            require((0..=job.w * (region.proof.horizon + job.p)).contains(multiplier), "a multiplier is out of range")?;
            constant += multiplier;
        }
        for (constraint, multiplier) in region.constraints.iter().zip(&multipliers.constraints) {
            let size = 1 + constraint.least.abs() + constraint.sizes.iter().map(|size| size.abs()).sum::<i128>();
            require((0..=spare / size).contains(multiplier), "a multiplier is out of range")?;
            (constant, spare) = (constant + multiplier * constraint.least, spare - multiplier * size);
        }

        let mut paths = Self { region, multipliers, constant, from_node: vec![NEVER; region.nodes.len()] };
        for (index, node) in region.nodes.iter().enumerate().rev() {
            let own = if node.exits.is_empty() { NEVER } else { paths.table(node, allow)?.from_start };
            paths.from_node[index] = region.after_waiting(index).map_or(own, |later| own.min(paths.from_node[later]));
        }
        Ok(paths)
    }

    /// A path may stop at any exit.
    pub(super) fn after(&self, exit: &Exit) -> i128 {
        exit.target.map_or(0, |target| (exit.charge + self.from_node[target]).min(0))
    }

    pub(super) fn table(&self, node: &Node, allow: Allow) -> Checked<Table> {
        allow((node.arcs.len() + node.capacity) * size_of::<(i128, i128)>())?;
        let (region, room) = (self.region, self.region.instance.room(node.period));
        let mut earnings = self.multipliers.jobs.clone();
        let terms = region.constraints.iter().zip(&self.multipliers.constraints);
        for (constraint, multiplier) in terms.filter(|(constraint, _)| node.period < constraint.boundary) {
            earnings.iter_mut().zip(&constraint.sizes).for_each(|(earning, size)| *earning += multiplier * size);
        }

        let (mut to_load, mut onward) = (vec![NEVER; node.capacity + 1], vec![NEVER; node.capacity + 1]);
        let mut arcs = Vec::with_capacity(node.arcs.len());
        to_load[0] = 0;
        for of_job in node.arcs.chunk_by(|a, b| a.0 == b.0) {
            let index = of_job[0].0 as usize;
            let (job, steps) = (region.instance.jobs[index], region.steps[index]);
            let if_first = if job.p <= room { job.w * (node.period.1 + job.p) - earnings[index] } else { NEVER };
            for load in of_job.iter().map(|&(_, load)| load as usize) {
                let cost = if_first + job.w * region.proof.step * load as i128;
                arcs.push((to_load[load], cost));
                to_load[load + steps] = to_load[load + steps].min(to_load[load] + cost);
            }
        }
        node.exits.iter().for_each(|exit| onward[exit.load] = self.after(exit));
        for (&(job, load), (_, from_arc)) in node.arcs.iter().zip(&mut arcs).rev() {
            *from_arc += onward[load as usize + region.steps[job as usize]];
            onward[load as usize] = onward[load as usize].min(*from_arc);
        }
        Ok(Table { earnings, arcs, to_load, from_start: onward[0] })
    }
}

/// The `region` without the arcs and the exits whose cheapest path reaches the bound.
pub(super) fn narrow<'a>(region: &Region<'a>, multipliers: &Multipliers, allow: Allow) -> Checked<Region<'a>> {
    let paths = Paths::find(region, multipliers, allow)?;
    let (mut nodes, mut bytes, mut to_node) = (Vec::new(), 0, vec![NEVER; region.nodes.len()]);
    to_node[0] = paths.constant;
    for (index, node) in region.nodes.iter().enumerate() {
        let (mut arcs, mut exits, spare) = (Vec::new(), Vec::new(), region.bound - to_node[index]);
        if !node.exits.is_empty() && paths.from_node[index] < spare {
            let table = paths.table(node, &|more| allow(bytes + more))?;
            arcs.extend(node.arcs.iter().zip(table.arcs).filter(|(_, (to, from))| to + from < spare).map(|it| *it.0));
            exits.extend(node.exits.iter().filter(|exit| table.to_load[exit.load] + paths.after(exit) < spare));
            for (exit, target) in exits.iter().filter_map(|exit: &Exit| Some((exit, exit.target?))) {
                to_node[target] = to_node[target].min(to_node[index] + table.to_load[exit.load] + exit.charge);
            }
        }
        if let Some(later) = region.after_waiting(index) {
            to_node[later] = to_node[later].min(to_node[index]);
        }
        nodes.push(Node { arcs: arcs.into(), exits, ..*node });
        bytes += nodes[index].bytes() + size_of_val(&nodes[index].arcs[..]);
    }
    Ok(Region { nodes: nodes.into(), bytes, ..region.clone() })
}
