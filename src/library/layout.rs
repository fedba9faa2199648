//! The names in a library's folder.

pub(super) const INSTANCES: &str = "instances";
pub(super) const CERTIFICATES: &str = "certificates";
pub(super) const INDEX: &str = "index.csv";
pub(super) const CONFIG: &str = "experiment.toml";
pub(super) const README: &str = "README.md";
