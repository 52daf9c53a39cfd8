use rustix::process::Signal;

use crate::harness::{ENDLESS, MIXED, TestFolder, finish, process_fields, send, until};
use crate::resuming::survive_kills;

#[test]
fn a_million_points_have_the_same_bits_on_any_layout() {
    let folder = TestFolder::with("");
    folder
        .run("cornerflow run map")
        .ends(0)
        .says("1000001 points");
    for (ranks, threads) in [(2, 1), (4, 3)] {
        let ran = folder.run(&format!(
            "mpirun -n {ranks} cornerflow run map -o shared.h5 --overwrite --threads {threads}"
        ));
        ran.ends(0).says(&format!("{ranks} ranks"));
        folder.assert_same_bits("map.h5", "shared.h5");
    }
}

#[test]
fn a_run_goes_on_from_layout_to_layout_with_the_same_bits() {
    let folder = TestFolder::with(MIXED);
    folder.result();
    for attempt in 1.. {
        let limit = 100 * attempt;
        let ran = folder.run(&format!(
            "mpirun -n {} cornerflow run sweep.toml -o out.h5 --time-limit {limit}ms",
            2 + attempt % 2
        ));
        if ran.status == 0 {
            break;
        }
        ran.ends(75);
    }
    folder.assert_same_bits("sweep.h5", "out.h5");
}

#[test]
fn bad_input_is_reported_once() {
    let folder = TestFolder::with("[map]\nkind = 'curve'\nkapa = 1");
    for (arguments, words) in [
        ("sweep.toml", "did you mean"),
        ("--threads none", "invalid value"),
        ("-o nowhere/out.h5", "no folder"),
    ] {
        let ran = folder
            .run(&format!("mpirun -n 3 cornerflow run {arguments}"))
            .ends(2);
        assert_eq!(ran.stderr.matches(words).count(), 1, "{}", ran.stderr);
    }
    assert_eq!(folder.files("."), ["sweep.toml"]);
}

#[test]
fn a_batch_shell_is_one_rank_and_never_starts_mpi() {
    let folder = TestFolder::with("[map]\nkind = 'curve'\nkappa = 1");
    let mut lone = folder.command("cornerflow run sweep.toml");
    // Starting MPI with this setting would abort.
    lone.envs([
        ("SLURM_NTASKS", "4"),
        ("SLURM_PROCID", "0"),
        ("OMPI_MCA_pml", "none-such"),
    ]);
    finish(lone).ends(0).says("1 rank ");
}

#[test]
fn doctor_lists_every_rank() {
    let ran = TestFolder::with("")
        .run("mpirun -n 3 cornerflow doctor")
        .ends(0)
        .says("HDF5")
        .says("3 ranks");
    assert!(
        ["0 ", "1 ", "2 "]
            .iter()
            .all(|rank| ran.stdout.lines().any(|line| line.starts_with(rank)))
    );
}

#[test]
fn idle_ranks_sleep_and_a_signal_to_any_rank_stops_all() {
    let folder = TestFolder::with(ENDLESS);
    let running =
        folder.start("mpirun -n 3 cornerflow run sweep.toml --threads 1 --checkpoint-every 1s");
    until("a checkpoint", || {
        folder.path("sweep.h5.partial/checkpoint-0").exists()
    });
    let ranks = running.children();
    let ticks = || {
        ranks
            .iter()
            .map(|&rank| {
                process_fields(rank)[11..13]
                    .iter()
                    .map(|field| field.parse::<u32>().unwrap())
                    .sum()
            })
            .collect::<Vec<u32>>()
    };
    // The one busy rank is the clock.
    let before = ticks();
    let used = || {
        ticks()
            .into_iter()
            .zip(&before)
            .map(|(now, before)| now - before)
            .collect::<Vec<_>>()
    };
    until("three seconds of work", || {
        used().iter().any(|&used| used > 300)
    });
    let idle: Vec<u32> = ranks
        .iter()
        .zip(used())
        .filter(|rank| rank.1 < 15)
        .map(|rank| *rank.0)
        .collect();
    assert_eq!(idle.len(), 2, "{:?}", used());
    send(idle[0], Signal::USR1);
    running.wait().ends(75).says("SIGUSR1");
}

#[test]
fn a_dead_rank_ends_the_job() {
    let folder = TestFolder::with(ENDLESS);
    let running = folder.start("mpirun -n 2 cornerflow run sweep.toml --checkpoint-every 50ms");
    until("a checkpoint", || {
        folder.path("sweep.h5.partial/checkpoint-0").exists()
    });
    send(*running.children().last().unwrap(), Signal::KILL);
    until("the end", || running.has_ended());
    assert_ne!(running.wait().status, 0);
}

#[test]
fn a_few_kills_under_mpirun_lose_nothing() {
    survive_kills(&["mpirun -n 2", "mpirun -n 3"], 4, 2);
}

#[test]
#[ignore = "takes minutes"]
fn a_hundred_kills_lose_nothing() {
    survive_kills(&["", "mpirun -n 2", "", "mpirun -n 3"], 100, 3);
}
