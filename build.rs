//! Stamps the binary with its commit and a build id, so that results from different builds are told apart.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Cargo's settings that change the machine code. Features are not among them: the MILP back end is noted apart.
const SETTINGS: [&str; 6] =
    ["PROFILE", "OPT_LEVEL", "TARGET", "CARGO_ENCODED_RUSTFLAGS", "CARGO_CFG_PANIC", "CARGO_CFG_DEBUG_ASSERTIONS"];
const SOURCE_ENDINGS: [&str; 5] = ["rs", "html", "template", "toml", "lock"];

fn main() -> io::Result<()> {
    let sources = sources(Path::new("."))?;
    // A new file matters only once one of these names it.
    sources.iter().for_each(|source| println!("cargo::rerun-if-changed={}", source.display()));
    let compiler = printed_by(Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into())).arg("-vV"));
    let settings = env::vars_os().map(|(name, value)| [name, value].map(|text| text.to_string_lossy().into_owned()));
    println!(
        "cargo::rustc-env=WLDMT_BUILD={:016x}",
        build_id(Path::new("."), &compiler.unwrap_or_default(), settings)?
    );
    println!("cargo::rustc-env=WLDMT_COMMIT={}", commit(&sources).unwrap_or_else(|| "unknown".to_owned()));
    Ok(())
}

/// A hash of the source under `root`, the compiler's version, and the settings among the `environment`.
pub(crate) fn build_id(root: &Path, compiler: &str, environment: impl Iterator<Item = [String; 2]>) -> io::Result<u64> {
    let mut settings: Vec<_> = environment
        .filter(|[name, _]| SETTINGS.contains(&name.as_str()) || name.starts_with("CARGO_PROFILE_"))
        .collect();
    settings.sort();
    let mut hasher = DefaultHasher::new();
    (compiler, settings).hash(&mut hasher);
    for source in sources(root)? {
        (&source, fs::read(root.join(&source))?).hash(&mut hasher);
    }
    Ok(hasher.finish())
}

/// The files that go into the binary, from `root` and in order, without what editors and file managers leave behind.
fn sources(root: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut sources, mut places) =
        (Vec::new(), Vec::from(["src", "build.rs", "Cargo.toml", "Cargo.lock"].map(PathBuf::from)));
    while let Some(place) = places.pop() {
        let path = root.join(&place);
        if path.is_dir() {
            for entry in fs::read_dir(path)? {
                let name = entry?.file_name();
                places.extend((!name.to_string_lossy().starts_with('.')).then(|| place.join(name)));
            }
        } else if path.is_file() && path.extension().is_some_and(|end| SOURCE_ENDINGS.iter().any(|known| end == *known))
        {
            sources.push(place);
        }
    }
    sources.sort();
    Ok(sources)
}

fn commit(sources: &[PathBuf]) -> Option<String> {
    // `cargo package` leaves the commit in this file.
    if let Ok(info) = fs::read_to_string(".cargo_vcs_info.json") {
        return Some(info.split('"').skip_while(|part| *part != "sha1").nth(2)?.to_owned());
    }
    // Without a repository here, git would answer for one further up.
    Path::new(".git").exists().then_some(())?;
    if Path::new(".git/logs/HEAD").exists() {
        println!("cargo::rerun-if-changed=.git/logs/HEAD");
    }
    let changes =
        printed_by(Command::new("git").args(["--no-optional-locks", "status", "--porcelain", "--"]).args(sources))?;
    Some(
        printed_by(Command::new("git").args(["rev-parse", "HEAD"]))?
            + if changes.is_empty() { "" } else { "-modified" },
    )
}

fn printed_by(command: &mut Command) -> Option<String> {
    let output = command.output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}
