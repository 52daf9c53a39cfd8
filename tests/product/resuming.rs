use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::harness::{Desk, ENDLESS, MIXED, ROOT, largest_difference, random, skip, until};

const RUN: &str = "cornerflow run sweep.toml -o out.h5 --checkpoint-every 20ms";
const PARTIAL: &str = "out.h5.partial";

fn has_a_checkpoint(desk: &Desk) -> bool {
    desk.files(PARTIAL).iter().any(|name| name.starts_with("checkpoint"))
}

fn hours_left(desk: &Desk) -> Option<f64> {
    let ran = desk.run("cornerflow status out.h5 --json");
    (ran.status == 0).then(|| ran.json()["remaining_core_hours"].as_f64().unwrap())
}

#[test]
fn each_way_of_stopping_saves_the_evolution_and_exits_75() {
    let (desk, mut left) = (Desk::with(ENDLESS), f64::INFINITY);
    for signal in [Signal::USR1, Signal::TERM, Signal::INT] {
        let running = desk.start("cornerflow run sweep.toml -o out.h5");
        until("steps", || {
            hours_left(&desk).is_some_and(|now| now < left)
                && desk.run("cornerflow status out.h5").stdout.contains("is running")
        });
        left = hours_left(&desk).unwrap();
        until("more steps", || hours_left(&desk).unwrap() < left);
        running.signal(signal);
        running.wait().ends(75).says("the same command continues");
        assert!(has_a_checkpoint(&desk) && hours_left(&desk).unwrap() < left && !desk.path("out.h5").exists());
        left = hours_left(&desk).unwrap();
    }
    desk.run("cornerflow run sweep.toml -o out.h5 --time-limit 1s").ends(75).says("resumes from its checkpoint");
    desk.run("cornerflow run sweep.toml -o out.h5 --set long.dt=2e-8")
        .ends(2)
        .says("`long.dt` was 1e-8 and is now 2e-8");
    desk.run("cornerflow run sweep.toml -o out.h5 --set long.dt=1e-3 --overwrite").ends(0);
    assert_eq!(desk.files("."), ["out.h5", "sweep.toml"]);
}

#[test]
fn a_second_run_is_turned_away_and_a_dead_runs_lock_is_not_in_the_way() {
    let desk = Desk::with(ENDLESS);
    let first = desk.start(RUN);
    until("a checkpoint", || has_a_checkpoint(&desk));
    desk.run(&format!("{RUN} --overwrite")).ends(2).says(&format!("another run (process {}", first.id()));
    assert_eq!(desk.run("cornerflow status out.h5 --json").json()["studies"][0]["running"], 1);
    first.signal(Signal::KILL);
    first.wait();
    assert_eq!(desk.run("cornerflow status out.h5 --json").json()["state"], "stopped");
    desk.run(&format!("{RUN} --time-limit 1s")).ends(75).says("resumes from its checkpoint");
}

/// Kills at seeded moments, and in every third run as soon as the final write begins.
pub fn survive_kills(launchers: &[&str], kills: usize, seed: u64) {
    let (desk, mut next, began) = (Desk::with(MIXED), random(seed), Instant::now());
    desk.run("cornerflow run sweep.toml --threads 2").ends(0);
    let (whole, mut left, mut finished) = (began.elapsed(), f64::INFINITY, 0);
    let conclude = || {
        desk.assert_same_bits("sweep.h5", "out.h5");
        desk.run(RUN).ends(0).says("left alone");
        assert!(!desk.path(PARTIAL).exists());
        std::fs::remove_file(desk.path("out.h5")).unwrap();
    };
    let mut killed = 0;
    while killed < kills {
        let running =
            desk.start(&format!("{} {RUN} --threads {}", launchers[killed % launchers.len()], 1 + killed % 2));
        if killed % 3 == 2 {
            while !["out.h5", "out.h5.partial/result.draft"].iter().any(|name| desk.path(name).exists())
                && !running.has_ended()
            {
                std::thread::sleep(Duration::from_micros(500));
            }
            std::thread::sleep(Duration::from_millis(10).mul_f64(next()));
        } else {
            std::thread::sleep(whole.mul_f64(0.7 * next()));
        }
        running.children().into_iter().for_each(|rank| crate::harness::send(rank, Signal::KILL));
        running.signal(Signal::KILL);
        killed += usize::from(running.wait().status != 0);
        until("the lock", || !desk.run("cornerflow status out.h5").stdout.contains("is running"));
        // Work that was once on the disk is never lost.
        let now = hours_left(&desk).unwrap_or(f64::INFINITY);
        assert!(now <= left, "{now} after {left}, with {:?} and {:?}", desk.files("."), desk.files(PARTIAL));
        left = now;
        if desk.path("out.h5").exists() {
            conclude();
            (left, finished) = (f64::INFINITY, finished + 1);
        }
    }
    desk.run(RUN).ends(0);
    conclude();
    println!("{killed} kills over {} whole runs", finished + 1);
}

#[test]
fn a_few_kills_lose_nothing() {
    survive_kills(&[""], 6, 1);
}

#[test]
fn damage_to_the_journal_a_checkpoint_or_the_manifest_is_found_and_mended() {
    let desk = Desk::with(MIXED);
    desk.result();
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
        while !has_a_checkpoint(&desk) || desk.path("out.h5").exists() {
            std::fs::remove_file(desk.path("out.h5")).ok();
            let running = desk.start(&format!("{RUN} --threads 1"));
            until("a checkpoint", || has_a_checkpoint(&desk) || running.has_ended());
            running.signal(Signal::TERM);
            running.wait();
        }
        let name =
            format!("{PARTIAL}/{}", desk.files(PARTIAL).into_iter().find(|name| name.starts_with(file)).unwrap());
        let mut bytes = desk.read(&name);
        damage(&mut bytes);
        desk.write(&name, bytes);
        desk.run(RUN).ends(0).says(words);
        desk.assert_same_bits("sweep.h5", "out.h5");
    }
}

#[test]
fn a_full_disk_stops_the_run_and_keeps_its_work() {
    let desk = Desk::with("[map]\nkind = 'curve'\nasinh_kappa = { from = -3, to = 3, count = 40000 }");
    std::fs::create_dir(desk.path("disk")).unwrap();
    if desk.run("unshare -rm mount -t tmpfs tmpfs disk").status != 0 {
        return skip("a small disk cannot be mounted here");
    }
    desk.result();
    // First the journal does not fit, then the result does not, then both do.
    let script = "mount -t tmpfs -o size=1m tmpfs disk; for size in 3m 9m 9m; do \
                  cornerflow run sweep.toml -o disk/out.h5 >/dev/null; echo $? $(ls disk); mount -o remount,size=$size disk; \
                  done; cp disk/out.h5 .";
    let ran =
        desk.run(&format!("unshare -rm bash -c '{script}'")).ends(0).says("No space left").says("resuming: 10 of 10");
    assert_eq!(ran.stdout, "1 out.h5.partial\n1 out.h5.partial\n0 out.h5\n");
    desk.assert_same_bits("sweep.h5", "out.h5");
}

#[test]
fn the_number_of_files_does_not_grow_with_the_points() {
    let desk = Desk::with("[map]\nkind = 'curve'\nasinh_kappa = { from = -3, to = 3, count = 100000000 }");
    let running = desk.start(RUN);
    until("twenty units", || {
        desk.path("out.h5.partial/journal").metadata().is_ok_and(|journal| journal.len() > 5_000_000)
    });
    assert!(desk.files(PARTIAL).len() <= 5);
    running.signal(Signal::INT);
    running.wait().ends(75);
}

/// The fixtures were written once, in format 1, and are never made again.
#[test]
fn files_of_format_1_open_and_resume() {
    let desk = Desk::with("");
    desk.run(&format!("cp -r {}/. .", shlex::try_quote(&format!("{ROOT}/tests/fixtures/format-1")).unwrap())).ends(0);
    desk.run("cornerflow status finished.h5").ends(0).says("is finished");
    desk.run("cornerflow plot finished.h5").ends(0);
    desk.run("cornerflow export finished.h5 corner/case_0000").ends(0).says("t,k0,k0_exact,energy");
    desk.run("cornerflow run sweep.toml -o finished.h5").ends(0).says("left alone");

    desk.run("cornerflow status unfinished.h5").ends(0).says("unfinished");
    let ran = desk.run("cornerflow run sweep.toml -o unfinished.h5").ends(0).says("resuming");
    assert_eq!(ran.stderr.matches("resumes from its checkpoint").count(), 2);
    let [old, new] = ["finished.h5", "unfinished.h5"].map(|name| desk.open(name));
    assert!(old.bits().keys().eq(new.bits().keys()));
    for name in ["map/du0", "basins/sign", "profile/u", "corner/case_0000/k", "patch/case_0000/z_re"] {
        assert!(largest_difference(&old.get(name), &new.get(name)) < 1e-6, "{name}");
    }
}
