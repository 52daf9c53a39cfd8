//! The source of the scripts in `slurm/`. After a change here or in `script.rs`, write them with
//! `WRITE_SLURM_SCRIPTS=1 cargo test --release --lib ready_made`.

use std::fs;
use std::path::Path;
use std::time::Duration;

use super::script::{directive_lines, launch_lines, site_lines};
use super::time::{format_time, notice_directive};

/// The script for one built-in sweep.
struct ReadyMade {
    sweep: &'static str,
    title: &'static str,
    nodes: u32,
    cpus_per_task: u32,
    minutes: u64,
}

const SCRIPTS: &[ReadyMade] = &[
    ReadyMade {
        sweep: "map",
        title: "The admissible curve at a million points.",
        nodes: 2,
        cpus_per_task: 4,
        minutes: 30,
    },
    ReadyMade {
        sweep: "paper",
        title: "Everything in the paper.",
        nodes: 2,
        cpus_per_task: 4,
        minutes: 60,
    },
    ReadyMade {
        sweep: "patch-large",
        title: "Vortex patches at large supports.",
        nodes: 2,
        cpus_per_task: 4,
        minutes: 240,
    },
    ReadyMade {
        sweep: "supports",
        title: "The convergence study in the support.",
        nodes: 2,
        cpus_per_task: 4,
        minutes: 240,
    },
];

const FIND_PROGRAM: &str = r#"
# The program is $CORNERFLOW, or the one built in the folder of submission, or the one on the path.
program=${CORNERFLOW:-$(PATH=target/release:$PATH command -v cornerflow)}
if [ -z "$program" ]; then
    echo "cornerflow was not found; build it with scripts/run, or set CORNERFLOW to its path" >&2
    exit 2
fi
"#;

impl ReadyMade {
    fn directives(&self) -> Vec<String> {
        let sweep = self.sweep;
        let limit = Duration::from_secs(60 * self.minutes);
        let mut directives = vec![
            format!("job-name=cornerflow-{sweep}"),
            format!("output=cornerflow-{sweep}-%j.log"),
            format!("nodes={}", self.nodes),
            "ntasks-per-node=1".into(),
            format!("cpus-per-task={}", self.cpus_per_task),
            format!("time={}", format_time(limit)),
        ];
        directives.extend(notice_directive(Some(limit)));
        directives
    }

    fn text(&self) -> String {
        let Self { sweep, title, .. } = self;
        let directives = directive_lines(&self.directives());
        let site = site_lines("", "");
        let launch = launch_lines(None, r#"run --requeues 20 "$@""#);
        format!(
            r#"#!/bin/bash
# {title}
#   sbatch slurm/{sweep}.sbatch [SWEEP] [options of cornerflow run]
# A file given as SWEEP is read when the job starts; `cornerflow submit` freezes it instead.
# SBATCH_* variables beat the lines below, and options on sbatch's command line beat both.
{directives}
# The threads follow --cpus-per-task, and not a setting made for the login node.
unset RAYON_NUM_THREADS

{site}{FIND_PROGRAM}[[ ${{1:--}} == -* ]] && set -- {sweep} "$@"
{launch}
"#
        )
    }
}

#[test]
fn the_scripts_in_the_repository_are_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("slurm");
    for script in SCRIPTS {
        let path = folder.join(format!("{}.sbatch", script.sweep));
        if std::env::var_os("WRITE_SLURM_SCRIPTS").is_some() {
            fs::write(&path, script.text()).unwrap();
        }
        assert!(
            fs::read_to_string(&path).unwrap() == script.text(),
            "{} is out of date; the top of {} says how to write it",
            path.display(),
            file!()
        );
    }
    assert_eq!(fs::read_dir(folder).unwrap().count(), SCRIPTS.len());
}
