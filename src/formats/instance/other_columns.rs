//! The columns of a job list that no solver reads. A plan shows them.

use super::Ids;
use crate::formats::clock::Unit;

#[derive(Clone, Debug)]
pub struct OtherColumn {
    pub(crate) heading: String,
    /// One for each job.
    pub(crate) cells: Ids,
    /// Whether its heading suggests due dates.
    pub(crate) may_be_due_dates: bool,
    /// The unit that its heading states.
    pub(crate) unit: Option<Unit>,
}
