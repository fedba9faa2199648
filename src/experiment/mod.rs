//! Experiments, in four rooms. Each imports only from those listed before it.
//!
//! - [`spec`]: what was asked for.
//! - [`store`]: what is kept.
//! - [`run`]: carrying it out.
//! - [`audit`]: references, violations and verification, from what is kept. Reports read this.

pub(crate) mod audit;
pub(crate) mod run;
pub(crate) mod spec;
pub(crate) mod store;
