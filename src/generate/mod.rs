//! Instance families and duration shapes, from a seed.

mod catalogue;
mod family;
mod ranges;
mod scope;
mod shape;

pub use catalogue::{ChosenEntry, Entry, EntryParameter};
pub use family::{FAMILIES, Family};
pub use ranges::Ranges;
pub use scope::{Scope, start_at};
pub(crate) use scope::{check_formula, has_draws};
pub use shape::{SHAPES, Shape};
