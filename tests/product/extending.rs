//! `run --extend`. The answer to compare with is always a fresh run of the new sweep.

use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::harness::{TestFolder, random, until};
use crate::resuming::{await_the_draft, kill, status, stop_at_a_checkpoint};

const RUN: &str = "cornerflow run sweep.toml -o out.h5 --checkpoint-every 20ms";

const BEFORE: &str = r#"
[map]
kind = "curve"
asinh_kappa = { from = -3, to = 3, count = 9000 }
[basins]
kind = "basin"
u0 = { from = -1, to = 1, count = 9 }
du0 = { from = -1, to = 1, count = 12 }
[corner]
kind = "evolve"
kappa = 2
support = [30, 50]
solver = ["steps", "scattering"]
tolerance = 1e-4
t_end = 0.2
[shapes]
kind = "shape"
ellipse = [1.2, 1.5]
t_end = 0.1
"#;

/// The studies are in another order, one is renamed and one is new. Keys have moved, a default is
/// spelt out, and there are new values among the old.
const AFTER: &str = r#"
[ovals]
kind = "shape"
t_end = 0.1
tolerance = 1e-6
ellipse = [1.5, 1.3, 1.2]
[corner]
kind = "evolve"
solver = ["scattering", "steps"]
support = [30, 40, 50]
kappa = 2
tolerance = 1e-4
t_end = 0.2
[profile]
kind = "profile"
kappa = 2
x = { from = -10, to = 5, count = 50 }
[basins]
kind = "basin"
mu = [0.1, 0]
u0 = { from = -1, to = 1, count = 9 }
du0 = { from = -1, to = 1, count = 12 }
[map]
asinh_kappa = { from = -3, to = 3, count = 9000 }
kind = "curve"
"#;

fn assert_is_as_if_fresh(folder: &TestFolder) {
    folder.result();
    folder.assert_same_bits("sweep.h5", "out.h5");
    assert!(!folder.path("out.h5.partial").exists());
}

#[test]
fn a_grown_sweep_keeps_what_is_unchanged_wherever_it_now_falls() {
    let folder = TestFolder::with(BEFORE);
    folder.run(&format!("{RUN} --extend")).ends(0);
    let seconds = folder.open("out.h5").get("corner/seconds");
    let before = folder.read("out.h5");

    folder.write("sweep.toml", AFTER);
    folder.run(RUN).ends(2).says("add --extend");
    folder
        .run(&format!("{RUN} --extend --dry-run"))
        .ends(0)
        .says("ovals, kept: 2 cases (0, 2)")
        .says("corner, kept: 4 cases (0, 2, 3, 5)")
        .says("corner, computed: 2 cases (1, 4)")
        .says("profile, computed: the whole study")
        .says("basins, kept: 1 case (1)")
        .says("map, kept: the whole study")
        .says("dropped: nothing");
    assert!(folder.read("out.h5") == before);
    assert_eq!(folder.files("."), ["out.h5", "sweep.toml"]);

    let ran = folder.run(&format!("{RUN} --extend"));
    ran.ends(0)
        .says("8 kept, 0 continued, 5 to compute, 0 dropped");
    // No two computations take the same time to the last bit.
    let now = folder.open("out.h5").get("corner/seconds");
    assert_eq!([now[3], now[0], now[5], now[2]], seconds[..]);
    assert_is_as_if_fresh(&folder);
    folder
        .run(&format!("{RUN} --extend"))
        .ends(0)
        .says("left alone");
}

#[test]
fn dropping_work_needs_overwrite_as_well() {
    let folder = TestFolder::with(AFTER);
    folder.run(RUN).ends(0);
    let before = folder.read("out.h5");
    folder.write("sweep.toml", BEFORE);
    let dropped = "ovals/case_0001, corner/case_0001, corner/case_0004, profile, basins/case_0000";
    let dry_run = folder.run(&format!("{RUN} --extend --dry-run"));
    dry_run
        .ends(0)
        .says(&format!("dropped: {dropped}, which needs --overwrite"));
    folder.run(&format!("{RUN} --extend")).ends(2).says(dropped);
    assert!(folder.read("out.h5") == before);
    assert_eq!(folder.files("."), ["out.h5", "sweep.toml"]);

    let ran = folder.run(&format!("{RUN} --extend --overwrite"));
    ran.ends(0).says("5 dropped").says("recorded 0 units");
    assert_is_as_if_fresh(&folder);
}

#[test]
fn a_case_is_known_by_its_points_and_not_by_the_text_of_their_file() {
    let folder = TestFolder::with("[a]\nkind = 'shape'\nfile = 'oval.txt'\nt_end = 0.01");
    let write_oval = |width: f64, separator: &str| {
        let line = |index| {
            let angle = std::f64::consts::TAU * f64::from(index) / 64.0;
            format!("{}{separator}{}\n", width * angle.cos(), angle.sin())
        };
        folder.write("oval.txt", (0..64).map(line).collect::<String>());
    };
    write_oval(1.2, " ");
    folder.run(RUN).ends(0);
    let longer = format!("{RUN} --extend --set a.t_end=[0.02,0.01]");
    write_oval(1.2 + 1e-9, " ");
    folder.run(&longer).ends(2).says("a/case_0000");
    write_oval(1.2, ",");
    folder.run(&longer).ends(0).says("1 kept");
}

#[test]
fn an_unfinished_case_goes_on_from_its_checkpoint_under_its_new_number() {
    let folder = TestFolder::with(
        "[corner]\nkind = 'evolve'\nkappa = 2\nsupport = 40\ndt = 2e-4\nt_end = 0.5\n\
         snapshots = [0.999]",
    );
    stop_at_a_checkpoint(&folder);
    let moved = folder.run(&format!("{RUN} --extend --set corner.dt=1e-2"));
    moved.ends(2).says("corner/case_0000");

    let sweep = String::from_utf8(folder.read("sweep.toml")).unwrap();
    let grown = sweep.replace("dt = 2e-4", "dt = [1e-2, 2e-4]");
    folder.write(
        "sweep.toml",
        format!("[map]\nkind = 'curve'\nkappa = 1\n{grown}"),
    );
    // The extension is stopped at once, and a plain run carries it on.
    let stopped = folder.run(&format!("{RUN} --extend --time-limit 1ns"));
    stopped.ends(75).says("0 kept, 1 continued");
    folder
        .run(RUN)
        .ends(0)
        .says("corner/case_0001 resumes from its checkpoint");
    assert_is_as_if_fresh(&folder);
}

#[test]
fn the_finished_units_of_an_unfinished_case_are_kept() {
    let sweep = |mu: &str, support: &str| {
        format!(
            "[corner]\nkind = 'evolve'\nkappa = 2\nsolver = 'scattering'\nt_end = 0.01\n\
             support = {support}\n\
             [map]\nkind = 'curve'\nasinh_kappa = {{ from = -3, to = 3, count = 640 }}\nmu = {mu}"
        )
    };
    // First a case of many units that need each other, and then a study that becomes a case.
    for (study, grown) in [
        ("corner", sweep("0.1", "[20, 300]")),
        ("map", sweep("[0, 0.1]", "300")),
    ] {
        let folder = TestFolder::with(&sweep("0.1", "300"));
        let run = format!("{RUN} --threads 1 --only {study}");
        let done = || status(&folder).and_then(|status| status["studies"][0]["done"].as_u64());
        // A stop may come too late.
        while !folder.path("out.h5.partial").exists() {
            std::fs::remove_file(folder.path("out.h5")).ok();
            let running = folder.start(&run);
            until("two units", || done() >= Some(2));
            running.signal(Signal::TERM);
            running.wait();
        }
        let resuming = format!("resuming: {} of", done().unwrap());
        folder.write("sweep.toml", grown);
        folder
            .run(&format!("{run} --extend"))
            .ends(0)
            .says(&resuming);
        folder
            .run(&format!("cornerflow run sweep.toml --only {study}"))
            .ends(0);
        folder.assert_same_bits("sweep.h5", "out.h5");
    }
}

/// The sweep grows from `BEFORE` to `AFTER` by way of a third, so that kills also meet an extension
/// of an unfinished extension. They come at seeded moments: while the kept work is copied, while
/// the rest is computed, and while the result is written.
fn extend_through_kills(launchers: &[&str], kills: usize, seed: u64) {
    let folder = TestFolder::with(BEFORE);
    folder.write("between.toml", BEFORE.replace("[30, 50]", "[50, 40, 30]"));
    folder.write("after.toml", AFTER);
    folder.run("cornerflow run between.toml").ends(0);
    folder.run("cornerflow run after.toml").ends(0);
    let began = Instant::now();
    folder.run("cornerflow run sweep.toml -o before.h5").ends(0);
    let whole = began.elapsed();

    let mut next = random(seed);
    let mut killed = 0;
    while killed < kills {
        std::fs::copy(folder.path("before.h5"), folder.path("out.h5")).unwrap();
        for name in ["between", "between", "after", "after"] {
            let old = folder.read("out.h5");
            let launcher = launchers[killed % launchers.len()];
            let extend = RUN.replace("sweep.toml", &format!("{name}.toml --extend"));
            let running = folder.start(&format!("{launcher} {extend}"));
            let soon = Duration::from_millis(10).mul_f64(next());
            match killed % 3 {
                0 => {
                    let copy = folder.path("out.h5.partial/scratch");
                    while !copy.exists() && !running.has_ended() {
                        std::thread::sleep(Duration::from_micros(200));
                    }
                    std::thread::sleep(soon);
                }
                1 => std::thread::sleep(whole.mul_f64(0.5 * next())),
                _ => {
                    await_the_draft(&folder, &running);
                    std::thread::sleep(soon);
                }
            }
            killed += usize::from(kill(&folder, running));
            if folder.read("out.h5") != old {
                folder.assert_same_bits(&format!("{name}.h5"), "out.h5");
            }
        }
        folder
            .run("cornerflow run after.toml -o out.h5 --extend")
            .ends(0);
        folder.assert_same_bits("after.h5", "out.h5");
        assert!(!folder.path("out.h5.partial").exists());
        let seconds = |name| folder.open(name).get("corner/seconds");
        assert_eq!(seconds("out.h5")[3], seconds("before.h5")[0]);
    }
}

#[test]
fn a_few_kills_leave_the_old_result_or_the_new_one() {
    extend_through_kills(&[""], 6, 1);
}

#[cfg(feature = "mpi")]
#[test]
#[ignore = "takes a minute"]
fn sixty_kills_on_any_layout_leave_the_old_result_or_the_new_one() {
    extend_through_kills(&["", "mpirun -n 2"], 60, 2);
}
