use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::harness::{ENDLESS, MIXED, ROOT, TestFolder, largest_difference, random, skip, until};

const RUN: &str = "cornerflow run sweep.toml -o out.h5 --checkpoint-every 20ms";
const PARTIAL: &str = "out.h5.partial";

fn has_a_checkpoint(folder: &TestFolder) -> bool {
    folder
        .files(PARTIAL)
        .iter()
        .any(|name| name.starts_with("checkpoint"))
}

fn hours_left(folder: &TestFolder) -> Option<f64> {
    let ran = folder.run("cornerflow status out.h5 --json");
    (ran.status == 0).then(|| ran.json()["remaining_core_hours"].as_f64().unwrap())
}

#[test]
fn each_way_of_stopping_saves_the_evolution_and_exits_75() {
    let (folder, mut left) = (TestFolder::with(ENDLESS), f64::INFINITY);
    for signal in [Signal::USR1, Signal::TERM, Signal::INT] {
        let running = folder.start("cornerflow run sweep.toml -o out.h5");
        until("steps", || {
            hours_left(&folder).is_some_and(|now| now < left)
                && folder
                    .run("cornerflow status out.h5")
                    .stdout
                    .contains("is running")
        });
        left = hours_left(&folder).unwrap();
        until("more steps", || hours_left(&folder).unwrap() < left);
        running.signal(signal);
        running.wait().ends(75).says("the same command continues");
        assert!(
            has_a_checkpoint(&folder)
                && hours_left(&folder).unwrap() < left
                && !folder.path("out.h5").exists()
        );
        left = hours_left(&folder).unwrap();
    }
    folder
        .run("cornerflow run sweep.toml -o out.h5 --time-limit 1s")
        .ends(75)
        .says("resumes from its checkpoint");
    folder
        .run("cornerflow run sweep.toml -o out.h5 --set long.dt=2e-8")
        .ends(2)
        .says("`long.dt` was 1e-8 and is now 2e-8");
    folder
        .run("cornerflow run sweep.toml -o out.h5 --set long.dt=1e-3 --overwrite")
        .ends(0);
    assert_eq!(folder.files("."), ["out.h5", "sweep.toml"]);
}

#[test]
fn a_second_run_is_turned_away_and_a_dead_runs_lock_is_not_in_the_way() {
    let folder = TestFolder::with(ENDLESS);
    let first = folder.start(RUN);
    until("a checkpoint", || has_a_checkpoint(&folder));
    folder
        .run(&format!("{RUN} --overwrite"))
        .ends(2)
        .says(&format!("another run (process {}", first.id()));
    assert_eq!(
        folder.run("cornerflow status out.h5 --json").json()["studies"][0]["running"],
        1
    );
    first.signal(Signal::KILL);
    first.wait();
    assert_eq!(
        folder.run("cornerflow status out.h5 --json").json()["state"],
        "stopped"
    );
    folder
        .run(&format!("{RUN} --time-limit 1s"))
        .ends(75)
        .says("resumes from its checkpoint");
}

/// Kills at seeded moments, and in every third run as soon as the final write begins.
pub fn survive_kills(launchers: &[&str], kills: usize, seed: u64) {
    let (folder, mut next, began) = (TestFolder::with(MIXED), random(seed), Instant::now());
    folder.run("cornerflow run sweep.toml --threads 2").ends(0);
    let (whole, mut left, mut finished) = (began.elapsed(), f64::INFINITY, 0);
    let conclude = || {
        folder.assert_same_bits("sweep.h5", "out.h5");
        folder.run(RUN).ends(0).says("left alone");
        assert!(!folder.path(PARTIAL).exists());
        std::fs::remove_file(folder.path("out.h5")).unwrap();
    };
    let mut killed = 0;
    while killed < kills {
        let running = folder.start(&format!(
            "{} {RUN} --threads {}",
            launchers[killed % launchers.len()],
            1 + killed % 2
        ));
        if killed % 3 == 2 {
            while !["out.h5", "out.h5.partial/result.draft"]
                .iter()
                .any(|name| folder.path(name).exists())
                && !running.has_ended()
            {
                std::thread::sleep(Duration::from_micros(500));
            }
            std::thread::sleep(Duration::from_millis(10).mul_f64(next()));
        } else {
            std::thread::sleep(whole.mul_f64(0.7 * next()));
        }
        running
            .children()
            .into_iter()
            .for_each(|rank| crate::harness::send(rank, Signal::KILL));
        running.signal(Signal::KILL);
        killed += usize::from(running.wait().status != 0);
        until("the lock", || {
            !folder
                .run("cornerflow status out.h5")
                .stdout
                .contains("is running")
        });
        // Work that was once on the disk is never lost.
        let now = hours_left(&folder).unwrap_or(f64::INFINITY);
        assert!(
            now <= left,
            "{now} after {left}, with {:?} and {:?}",
            folder.files("."),
            folder.files(PARTIAL)
        );
        left = now;
        if folder.path("out.h5").exists() {
            conclude();
            (left, finished) = (f64::INFINITY, finished + 1);
        }
    }
    folder.run(RUN).ends(0);
    conclude();
    println!("{killed} kills over {} whole runs", finished + 1);
}

#[test]
fn a_few_kills_lose_nothing() {
    survive_kills(&[""], 6, 1);
}

#[test]
fn damage_to_the_journal_a_checkpoint_or_the_manifest_is_found_and_mended() {
    let folder = TestFolder::with(MIXED);
    folder.result();
    let flip: fn(&mut Vec<u8>) = |bytes| {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
    };
    let cut: fn(&mut Vec<u8>) = |bytes| bytes.truncate(bytes.len() / 2 + 1);
    for (file, damage, words) in [
        ("journal", flip, "damaged"),
        ("journal", cut, "damaged"),
        ("checkpoint", flip, "starts again"),
        ("checkpoint", cut, "starts again"),
        ("manifest", cut, "resumes"),
    ] {
        // A stop may come too late to find a case half done.
        while !has_a_checkpoint(&folder) || folder.path("out.h5").exists() {
            std::fs::remove_file(folder.path("out.h5")).ok();
            let running = folder.start(&format!("{RUN} --threads 1"));
            until("a checkpoint", || {
                has_a_checkpoint(&folder) || running.has_ended()
            });
            running.signal(Signal::TERM);
            running.wait();
        }
        let name = format!(
            "{PARTIAL}/{}",
            folder
                .files(PARTIAL)
                .into_iter()
                .find(|name| name.starts_with(file))
                .unwrap()
        );
        let mut bytes = folder.read(&name);
        damage(&mut bytes);
        folder.write(&name, bytes);
        folder.run(RUN).ends(0).says(words);
        folder.assert_same_bits("sweep.h5", "out.h5");
    }
}

#[test]
fn a_full_disk_stops_the_run_and_keeps_its_work() {
    let folder = TestFolder::with(
        "[map]\nkind = 'curve'\nasinh_kappa = { from = -3, to = 3, count = 40000 }",
    );
    std::fs::create_dir(folder.path("disk")).unwrap();
    if folder.run("unshare -rm mount -t tmpfs tmpfs disk").status != 0 {
        return skip("a small disk cannot be mounted here");
    }
    folder.result();
    // First the journal does not fit, then the result does not, then both do.
    let script = "mount -t tmpfs -o size=1m tmpfs disk; for size in 3m 9m 9m; do \
                  cornerflow run sweep.toml -o disk/out.h5 >/dev/null; echo $? $(ls disk); mount -o remount,size=$size disk; \
                  done; cp disk/out.h5 .";
    let ran = folder
        .run(&format!("unshare -rm bash -c '{script}'"))
        .ends(0)
        .says("No space left")
        .says("resuming: 10 of 10");
    assert_eq!(ran.stdout, "1 out.h5.partial\n1 out.h5.partial\n0 out.h5\n");
    folder.assert_same_bits("sweep.h5", "out.h5");
}

#[test]
fn the_number_of_files_does_not_grow_with_the_points() {
    let folder = TestFolder::with(
        "[map]\nkind = 'curve'\nasinh_kappa = { from = -3, to = 3, count = 100000000 }",
    );
    let running = folder.start(RUN);
    until("twenty units", || {
        folder
            .path("out.h5.partial/journal")
            .metadata()
            .is_ok_and(|journal| journal.len() > 5_000_000)
    });
    assert!(folder.files(PARTIAL).len() <= 5);
    running.signal(Signal::INT);
    running.wait().ends(75);
}

/// The fixtures were written once, in format 1, and are never made again.
#[test]
fn files_of_format_1_open_and_resume() {
    let folder = TestFolder::with("");
    folder
        .run(&format!(
            "cp -r {}/. .",
            shlex::try_quote(&format!("{ROOT}/tests/fixtures/format-1")).unwrap()
        ))
        .ends(0);
    folder
        .run("cornerflow status finished.h5")
        .ends(0)
        .says("is finished");
    folder.run("cornerflow plot finished.h5").ends(0);
    folder
        .run("cornerflow export finished.h5 corner/case_0000")
        .ends(0)
        .says("t,k0,k0_exact,energy");
    folder
        .run("cornerflow run sweep.toml -o finished.h5")
        .ends(0)
        .says("left alone");

    folder
        .run("cornerflow status unfinished.h5")
        .ends(0)
        .says("unfinished");
    let ran = folder
        .run("cornerflow run sweep.toml -o unfinished.h5")
        .ends(0)
        .says("resuming");
    assert_eq!(ran.stderr.matches("resumes from its checkpoint").count(), 2);
    let [old, new] = ["finished.h5", "unfinished.h5"].map(|name| folder.open(name));
    assert!(old.bits().keys().eq(new.bits().keys()));
    for name in [
        "map/du0",
        "basins/sign",
        "profile/u",
        "corner/case_0000/k",
        "patch/case_0000/z_re",
    ] {
        assert!(
            largest_difference(&old.get(name), &new.get(name)) < 1e-6,
            "{name}"
        );
    }
}
