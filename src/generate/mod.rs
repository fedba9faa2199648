//! Instance families and duration shapes, from a seed.

mod catalogue;
mod family;
mod shape;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use sha2::{Digest, Sha256};

pub use catalogue::{Choice, Entry, Parameter};
pub use family::{FAMILIES, Family};
pub use shape::{SHAPES, Shape, scaled_formula, start_at};

/// A portable random stream that depends on `name` alone, and so not on threads or on the rest of a config.
pub fn stream(name: &str) -> ChaCha8Rng {
    ChaCha8Rng::from_seed(Sha256::digest(name).into())
}
