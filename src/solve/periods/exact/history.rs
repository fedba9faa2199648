//! Recalling the schedule behind a state of the search.

/// The last decision of a state: `job` has run in the period with this index.
#[derive(Clone, Copy, Default)]
pub(super) struct Decision {
    /// The index of the decision before, in the layer before.
    pub(super) parent: u32,
    pub(super) job: u32,
    pub(super) period: u32,
}

/// The decisions of all layers. Those of the last layer are in the order of its states.
#[derive(Default)]
pub(super) struct History {
    layers: Vec<Vec<Decision>>,
    count: usize,
    /// How many decisions were left when the unused ones were last forgotten.
    count_in_use: usize,
}

impl History {
    pub(super) fn add_layer(&mut self, decisions: Vec<Decision>) {
        self.count += decisions.len();
        let is_due = self.count > 2 * self.count_in_use + decisions.len();
        self.layers.push(decisions);
        if is_due {
            self.forget_unused();
        }
    }

    /// Drops the decisions that lead to no state of the last layer. Those are nearly all.
    fn forget_unused(&mut self) {
        const UNUSED: u32 = u32::MAX;
        for later in (1..self.layers.len()).rev() {
            let [parents, children] = self.layers.get_disjoint_mut([later - 1, later]).expect("both layers exist");
            let mut new_index = vec![UNUSED; parents.len()];
            let mut used = Vec::new();
            for child in children {
                let index = &mut new_index[child.parent as usize];
                if *index == UNUSED {
                    *index = used.len() as u32;
                    used.push(parents[child.parent as usize]);
                }
                child.parent = *index;
            }
            used.shrink_to_fit();
            *parents = used;
        }
        self.count = self.layers.iter().map(Vec::len).sum();
        self.count_in_use = self.count;
    }

    /// The period of each job, for the state at this `index` of the last layer. All jobs must have run.
    pub(super) fn periods(&self, mut index: usize) -> Vec<u32> {
        let mut period_of = vec![0; self.layers.len()];
        for layer in self.layers.iter().rev() {
            let decision = layer[index];
            period_of[decision.job as usize] = decision.period;
            index = decision.parent as usize;
        }
        period_of
    }

    pub(super) fn bytes(&self) -> usize {
        self.count * size_of::<Decision>()
    }
}
