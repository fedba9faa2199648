//! Submitting to Slurm. The tests marked `ignore` need a real one, which scripts/slurm.sh starts.

use crate::sandbox::{ANSWER, H1, INSTANCES, ONE_INSTANCE, Sandbox, shell_solver, wait_until};

/// The fields `format` of the queued jobs that were submitted from within the sandbox.
fn queue(sandbox: &Sandbox, format: &str) -> String {
    sandbox.run(&format!("squeue --noheader --sort=i --format='{format}|%Z' | grep -F \"|$PWD/\" | cut -d '|' -f 1"))
}

fn wait_for_the_jobs(sandbox: &Sandbox) {
    wait_until("the queue is empty", || queue(sandbox, "%i").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_slurm_run_gives_the_same_rows_and_resubmits_only_what_is_missing() {
    let sandbox = Sandbox::with_config(&format!("name = \"it's $(a) name\"\n{INSTANCES}{H1}"));
    let (folder, quoted) = ("a b'c $(touch x) 50%j", r#""a b'c \$(touch x) 50%j""#);
    let submit = |expected: &str| {
        sandbox
            .exits(0, &format!("wldmt run x.toml --slurm --shards 3 --sbatch=--time=5 --out {quoted}"))
            .says(expected);
        wait_for_the_jobs(&sandbox);
    };
    submit("Submitted 36 runs in 3 shards");
    std::fs::remove_file(&sandbox.journals(folder)[0]).unwrap();
    submit("in 1 shards");
    assert_eq!(sandbox.stored_runs(folder), 36);
    sandbox.exits(0, &format!("cat {quoted}/slurm/merge-*.log")).says("Report:");
    sandbox.run("wldmt run x.toml --jobs 1 --out serial");
    assert_eq!(sandbox.outcomes(folder), sandbox.outcomes("serial"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_large_array_is_packed_throttled_given_memory_and_never_submitted_twice() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}repetitions = 20000\n{H1}"));
    let submit = "wldmt run x.toml --slurm --shards 1200 --throttle 7 --sbatch=--hold";
    sandbox.exits(0, submit).says("MaxArraySize allows 1000 tasks").says("60000 runs in 1000 shards");
    let queued = "1-1000%7 2366M\nN/A 572M\n";
    assert_eq!(queue(&sandbox, "%K %m"), queued);
    let cancel = format!("scancel {}", queue(&sandbox, "%F").trim().replace('\n', " "));
    sandbox.exits(2, &format!("SQUEUE_STATES=R {submit}")).says("still in Slurm's queue").says(&cancel);
    assert_eq!(queue(&sandbox, "%K %m"), queued);
    sandbox.run(&cancel);
    wait_for_the_jobs(&sandbox);
    sandbox.run(&format!("{submit} --sbatch=--mem=100M"));
    assert_eq!(queue(&sandbox, "%m"), "100M\n100M\n");
    sandbox.run(&format!("scancel {}", queue(&sandbox, "%F").replace('\n', " ")));
}

#[test]
fn the_memory_request_covers_the_workers_of_a_sweep() {
    for (settings, megabytes) in [(3, 256 + 2 * 4 * 132), (20, 256 + 2 * 8 * 132)] {
        let sweep = format!("persistent = true\nparams = {{a = {:?}}}", Vec::from_iter(0..settings));
        let solver = shell_solver("mine", ANSWER);
        let sandbox = Sandbox::with_config(&format!("memory_limit = 100\n{ONE_INSTANCE}{solver}{sweep}"));
        sandbox.write("bin/sbatch", "#!/bin/sh\necho \"$@\" >> asked; echo 7\n");
        sandbox.write("bin/scontrol", "#!/bin/sh\n");
        sandbox
            .exits(0, "chmod +x bin/* && PATH=$PWD/bin:$PATH wldmt run x.toml --slurm --jobs 2 && cat results/x/asked")
            .says(&format!("--mem={megabytes}M"));
    }
}

#[test]
fn each_worker_gets_a_processor_and_its_memory() {
    let sandbox = Sandbox::with_config(&format!("{ONE_INSTANCE}{H1}"));
    sandbox
        .write("bin/sbatch", "#!/bin/sh\necho \"$@\" >> asked; case \"$*\" in *--mem=8???M*) exit 1; esac; echo 7\n");
    sandbox.write("bin/scontrol", "#!/bin/sh\necho 'SelectTypeParameters = CR_CORE_MEMORY'\n");
    let submit = |code: i32, flags: &str| {
        let run = "rm -rf results; chmod +x bin/* && PATH=$PWD/bin:$PATH wldmt run x.toml --slurm";
        sandbox.exits(code, &format!("{run} {flags}"))
    };
    let requests = || sandbox.run("grep -e --array results/x/asked | grep -o -e '--cpus-per-task=[0-9]*'");
    submit(0, "--jobs 4 --sbatch=--mem=1G");
    assert_eq!(requests(), "--cpus-per-task=4\n");
    submit(0, "--jobs 2 --sbatch=--cpus-per-task=8");
    assert_eq!(requests(), "--cpus-per-task=8\n");
    submit(2, "--jobs 4 --sbatch=-c2").says("needs 4 processors");
    submit(2, "--jobs 4").says("--sbatch=--mem");
}

#[test]
#[ignore = "needs Slurm"]
fn a_quiet_sbatch_a_backslash_and_more_memory_than_there_is_lose_no_job() {
    let sandbox = Sandbox::with_config(&format!("memory_limit = 1e6\n{INSTANCES}{H1}"));
    sandbox.exits(0, r"wldmt run x.toml --slurm --shards 2 --sbatch=--quiet --out 'a\b%j'").says("asks for no memory");
    wait_for_the_jobs(&sandbox);
    assert_eq!(sandbox.stored_runs(r"a\b%j"), 36);
    assert!(sandbox.read(r"a\b%j/slurm/merge.log").contains("Report:"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_suspended_job_stores_no_time_out() {
    let solver = shell_solver("mine", &format!("test -e begun || {{ touch begun; sleep 600; }}; {ANSWER}"));
    let sandbox = Sandbox::with_config(&format!("time_limit = 4\n{ONE_INSTANCE}{solver}"));
    sandbox.run("wldmt run x.toml --slurm");
    wait_until("the solver runs", || sandbox.path("begun").exists());
    sandbox.run("job=$(head -n 1 results/x/slurm/submitted); scontrol suspend $job && sleep 6 && scontrol resume $job");
    wait_for_the_jobs(&sandbox);
    assert_eq!(sandbox.rows("results/x", &["status"]), [["feasible"]]);
}
