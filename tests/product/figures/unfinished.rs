//! Figures of a run that has not finished.

use rustix::process::Signal;

use super::picture::{Graph, Picture, farthest, text_of};
use crate::harness::{ENDLESS, EVERY_SOLVER, History, TestFolder, until};
use crate::resuming::has_a_checkpoint;

const PLOT: &str = "cornerflow plot out.h5 -o svg --format svg";
const MARK: &str = "(unfinished study)";

#[test]
fn a_case_that_has_begun_shows_its_snapshots_so_far() {
    let folder = TestFolder::with(ENDLESS);
    let running = folder.start("cornerflow run sweep.toml -o out.h5 --checkpoint-every 20ms");
    until("a checkpoint", || has_a_checkpoint(&folder));
    running.signal(Signal::TERM);
    running.wait().ends(75);
    folder.run(PLOT).ends(0);
    let graph = Graph::read(&folder, "long-corner");
    let texts = graph.picture.texts();
    assert!(texts[0].ends_with(MARK) && texts[1].ends_with("so far"));
    assert!(!texts.iter().any(|text| text.starts_with("t = 0.5")));
    assert!(farthest(&graph, &graph.lines("t = 1"), &graph.lines("exact")) < 0.5);
}

#[test]
fn a_run_is_drawn_and_marked_at_any_moment() {
    let folder = TestFolder::with(EVERY_SOLVER);
    let history = History::of(&folder);
    let mut figures = 0;
    for moment in history.moments(5) {
        history.return_to(moment);
        std::fs::remove_dir_all(folder.path("svg")).ok();
        folder.run(PLOT).ends(0);
        assert!(text_of(&folder, "svg/index.html").contains("The run is unfinished"));
        let line = "cornerflow collect out.h5 -o so-far.h5 --overwrite";
        folder.run(line).ends(0);
        let so_far = folder.open("so-far.h5");
        let files = folder.files("svg");
        for name in files.iter().filter_map(|file| file.strip_suffix(".svg")) {
            let picture = Picture::read(&folder, name);
            let (study, _) = name.split_once('-').unwrap();
            let is_unfinished = so_far.has_attribute(study, "unfinished");
            assert_eq!(picture.texts()[0].ends_with(MARK), is_unfinished, "{name}");
            assert!(!picture.is_blank(), "{name}");
            figures += 1;
        }
    }
    assert!(figures > 0);
}
