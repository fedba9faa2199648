//! Instance families and duration shapes, from a seed.

mod catalogue;
mod family;
mod shape;

pub use catalogue::{ChosenEntry, Entry, EntryParameter};
pub use family::{FAMILIES, Family};
pub use shape::{SHAPES, Shape, scaled_formula, start_at};
