//! Recalling the schedule behind a state of the search.

/// The last step of a state: `job` has run in the period with this index.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// The place of the step before, in the layer before.
    pub(super) parent: u32,
    pub(super) job: u32,
    pub(super) period: u32,
}

/// The steps of all layers. Those of the last layer are in the order of its states.
#[derive(Default)]
pub(super) struct History {
    layers: Vec<Vec<Step>>,
    count: usize,
    /// How many steps were left when the unused ones were last forgotten.
    count_in_use: usize,
}

impl History {
    pub(super) fn add_layer(&mut self, steps: Vec<Step>) {
        self.count += steps.len();
        let is_due = self.count > 2 * self.count_in_use + steps.len();
        self.layers.push(steps);
        if is_due {
            self.forget_unused();
        }
    }

    /// Drops the steps that lead to no state of the last layer. Those are nearly all.
    fn forget_unused(&mut self) {
        const UNUSED: u32 = u32::MAX;
        for later in (1..self.layers.len()).rev() {
            let [parents, children] = self.layers.get_disjoint_mut([later - 1, later]).expect("both layers exist");
            let mut new_place = vec![UNUSED; parents.len()];
            let mut used = Vec::new();
            for child in children {
                let place = &mut new_place[child.parent as usize];
                if *place == UNUSED {
                    *place = used.len() as u32;
                    used.push(parents[child.parent as usize]);
                }
                child.parent = *place;
            }
            used.shrink_to_fit();
            *parents = used;
        }
        self.count = self.layers.iter().map(Vec::len).sum();
        self.count_in_use = self.count;
    }

    /// The period of each job, for the state at this `place` of the last layer. All jobs must have run.
    pub(super) fn periods(&self, mut place: usize) -> Vec<u32> {
        let mut period_of = vec![0; self.layers.len()];
        for layer in self.layers.iter().rev() {
            let step = layer[place];
            period_of[step.job as usize] = step.period;
            place = step.parent as usize;
        }
        period_of
    }

    pub(super) fn bytes(&self) -> usize {
        self.count * size_of::<Step>()
    }
}
