//! What the stored runs come to: references, caveats, violations, and checking it all again.

mod caveats;
mod knowledge;
mod results;
mod second_proof;
mod verify;
mod violations;

pub(crate) use results::{Results, Row};
pub(crate) use verify::{Verdict, verify};
pub(crate) use violations::{Violation, breaks};
