//! The arcs and the memory that a network may take.

use super::network::{Exit, LANES, Level, Node};
use super::table::Block;
use super::tuning::building::{ARCS_PER_CUBED_JOB, BUDGET_GROWTH, LARGEST_BUDGET};

/// How large a network may be.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) arcs: usize,
    pub(super) bytes: usize,
}

impl Budget {
    /// The budget for the first round with `n` jobs.
    pub(super) fn first(n: usize, bytes: usize) -> Self {
        Self { arcs: n.saturating_pow(3).saturating_mul(ARCS_PER_CUBED_JOB).min(LARGEST_BUDGET), bytes }
    }

    pub(super) fn grown(self) -> Self {
        Self { arcs: LARGEST_BUDGET.min(BUDGET_GROWTH * self.arcs), ..self }
    }

    /// Whether a node of this size fits, along with the table that is filled for it.
    pub(super) fn has_room_for(&self, arcs: usize, levels: usize, exits: usize) -> bool {
        let table_bytes = (arcs / LANES).saturating_mul(size_of::<Block>());
        arcs.saturating_add(exits) <= self.arcs
            && bytes_of_node(levels, exits).saturating_add(table_bytes) <= self.bytes
    }

    /// How many nodes like `node` fit.
    pub(super) fn most_nodes_like(mut self, node: &Node) -> usize {
        let arcs = self.arcs / (node.arc_count() + node.exits.len());
        self.bytes = self.bytes.saturating_sub(node.block_count() * size_of::<Block>());
        arcs.min(self.bytes / bytes_of_node(node.levels.len(), node.exits.len()))
    }

    /// Takes what `node` needs with so many `exits`. Returns false if that is more than is left.
    pub(super) fn spend(&mut self, node: &Node, exits: usize) -> bool {
        let has_room = self.has_room_for(node.arc_count(), node.levels.len(), exits);
        if has_room {
            self.arcs -= node.arc_count() + exits;
            self.bytes -= bytes_of_node(node.levels.len(), exits);
        }
        has_room
    }
}

fn bytes_of_node(levels: usize, exits: usize) -> usize {
    size_of::<Exit>().saturating_mul(exits).saturating_add(size_of::<Node>() + size_of::<Level>() * levels)
}
