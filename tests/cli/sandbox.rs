//! An empty folder to run the binary in.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use polars_core::prelude::{DataFrame, DataType};
use polars_io::prelude::{ParquetReader, SerReader};

pub(crate) const WLDMT: &str = env!("CARGO_BIN_EXE_wldmt");
pub(crate) const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

pub(crate) const INSTANCES: &str = r#"
[[instances]]
family = ["uncorrelated", "unit-weight"]
n = 12
shape = ["linear", "step"]
repetitions = 3
"#;
pub(crate) const H1: &str = "[[algorithms]]\nname = \"h1\"\nepsilon = [0.5, 0.1]\n";
pub(crate) const ONE_INSTANCE: &str = "[[instances]]\nfamily = \"uncorrelated\"\nn = 6\nshape = \"linear\"\n";
/// With no job before the maintenance this costs 97, with job 1 78.5, and with job 2 48, which is optimal.
pub(crate) const TWO_JOBS: &str = r#"{"p": [3, 4], "w": [2, 5], "start": 5, "duration": "4 + 0.5*l"}"#;
/// A shell command that answers with nothing before the maintenance, which is always feasible.
pub(crate) const ANSWER: &str = r#"echo '{"before": []}'"#;

/// The block of an outside solver that is a shell script.
pub(crate) fn shell_solver(name: &str, script: &str) -> String {
    format!("[[algorithms]]\nname = {name:?}\ncommand = [\"sh\", \"-c\", {script:?}]\n")
}

/// A shell command that answers with the jobs `ids`.
pub(crate) fn answer(ids: &str) -> String {
    format!(r#"echo '{{"before": [{ids}]}}'"#)
}

/// Waits for `condition`. The limit only keeps a broken test from hanging.
pub(crate) fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub(crate) struct Sandbox(tempfile::TempDir);

pub(crate) struct Ended {
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `config` as x.toml, whose results go to results/x.
    pub(crate) fn with_config(config: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("x.toml", config);
        sandbox
    }

    /// With a config of the settings `top`, the instance [`TWO_JOBS`] and `algorithms`.
    pub(crate) fn with_two_jobs(top: &str, algorithms: &str) -> Self {
        let sandbox = Self::with_config(&format!("{top}\n[[instances]]\nfile = \"two.json\"\n{algorithms}"));
        sandbox.write("two.json", TWO_JOBS);
        sandbox
    }

    /// A sandbox with the fixture of a format `version` in `old`, after checking its version and all its results.
    /// `runs.parquet` is a copy of the fixture's file, for later comparisons.
    pub(crate) fn with_verified_fixture(version: u32) -> Self {
        let sandbox = Self::new();
        sandbox.run(&format!("cp -r \"$REPOSITORY/tests/data/format-{version}\" old && cp old/results/runs.parquet ."));
        sandbox
            .exits(0, "wldmt verify old/results --prove && cat old/results/experiment.json")
            .says(&format!("\"format_version\":{version}"));
        sandbox
    }

    /// A column of numbers in a parquet file.
    pub(crate) fn numbers(&self, name: &str, column: &str) -> Vec<Option<f64>> {
        self.frame(name).column(column).unwrap().cast(&DataType::Float64).unwrap().f64().unwrap().iter().collect()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A shell command line in which `wldmt` is the binary and $REPOSITORY the source.
    pub(crate) fn command(&self, line: &str) -> Command {
        let path = format!("{}:{}", WLDMT.trim_end_matches("/wldmt"), std::env::var("PATH").unwrap());
        let mut command = Command::new("sh");
        command
            .args(["-c", line])
            .current_dir(self.path(""))
            .env("PATH", path)
            .env("REPOSITORY", REPOSITORY)
            .stdin(Stdio::null());
        command
    }

    #[track_caller]
    pub(crate) fn exits(&self, code: i32, line: &str) -> Ended {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{line}\n{stdout}{stderr}");
        Ended { stdout, stderr }
    }

    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        self.exits(0, line).stdout
    }

    pub(crate) fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(line)).unwrap()
    }

    pub(crate) fn frame(&self, name: &str) -> DataFrame {
        ParquetReader::new(File::open(self.path(name)).unwrap()).finish().unwrap()
    }

    /// Some columns of a folder's runs.parquet, as text.
    pub(crate) fn rows(&self, folder: &str, columns: &[&str]) -> Vec<Vec<String>> {
        self.cells(&format!("./{folder}/runs.parquet"), columns)
    }

    /// The same for any parquet file.
    pub(crate) fn cells(&self, name: &str, columns: &[&str]) -> Vec<Vec<String>> {
        let frame = self.frame(name);
        let cell = |row: usize, name: &str| frame.column(name).unwrap().get(row).unwrap().str_value().into_owned();
        (0..frame.height()).map(|row| columns.iter().map(|name| cell(row, name)).collect()).collect()
    }

    /// The rows without what depends on the clock.
    pub(crate) fn outcomes(&self, folder: &str) -> Vec<Vec<String>> {
        self.rows(
            folder,
            &[
                "run",
                "instance",
                "algorithm",
                "epsilon",
                "status",
                "objective",
                "reference",
                "load",
                "states",
                "instance_hash",
            ],
        )
    }

    pub(crate) fn journals(&self, folder: &str) -> Vec<PathBuf> {
        fs::read_dir(self.path(folder).join("journal"))
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().path())
            .collect()
    }

    /// The number of whole records in a folder's journal.
    pub(crate) fn stored_runs(&self, folder: &str) -> usize {
        let records = |path: &PathBuf| fs::read_to_string(path).unwrap().matches('\n').count().saturating_sub(1);
        self.journals(folder).iter().map(records).sum()
    }
}

impl Ended {
    #[track_caller]
    pub(crate) fn says(&self, words: &str) -> &Self {
        assert!(
            self.stdout.contains(words) || self.stderr.contains(words),
            "no {words:?} in\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}
