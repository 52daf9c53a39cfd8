//! Damaged sweeps and files of points give a plan or a message, and never a panic.
//!
//! `CORNERFLOW_FUZZ_SEED` (0 to 255) gives the long run other inputs.

use std::path::Path;

use super::{Dice, sweep};
use crate::study::Studies;
use crate::study::outline::Outlines;
use crate::sweep::built_in;
use crate::text::decode as decode_text;
use crate::work::Workload;

const TOKENS: &str = "\n|\n\n|,|;|\t| |\"|'|#|%|(|)|[|]|{|}|[[|]]|=|:|.|-|−|e|e308|e-320|0|1|0,1|\
    49. 49.|nan|inf|NaN NaN|x|y|x y|y,x|X,Y,X,Y|j|i|µ|null|POLYGON((|LM=|POINTS=|SCALE=|999 999|...|mm|x=|\"type\"|\
    99999999999999999999|\u{feff}|\u{a0}|\r|\\";

const KEYS: &str = "asinh_kappa kappa integral_k gap_to_pi u0 du0 mu method dx spacing x \
    compare_du0 support t_end snapshots closed tolerance dt stepper join taper_width filter pin n \
    ds s_a ellipse smoothing columns contour solver window vorticity screening clock max_nodes";

const VALUES: &str = "0;-0.0;1;-1;0.5;2;16;64;400;1e-3;1e-320;1e308;-1e308;9223372036854775807;nan;\
    inf;true;'paper';'arclength';'exponential';'steps';'scattering';'spectral';'model';\
    [];[1, 2];[1, 'a'];[[1]];{};{from=1,to=2,count=3};\
    {from=1e-300,to=1e300,count=3,scale='log'};{from=0,to=1,count=1e18};1979-05-27";

const STUDIES: [&str; 7] = [
    "kind='curve'\nasinh_kappa=1",
    "kind='basin'\nu0=1\ndu0=1",
    "kind='profile'\nkappa=1\nx=0",
    "kind='evolve'\nkappa=1\nsupport=50",
    "kind='shape'\nellipse=1.5\nt_end=1",
    "kind='patch'\nellipse=1.5\nt_end=1",
    "kind='shape'\nfile='p'\nsmoothing=1\nt_end=1",
];

const SQUARE: &str = "0 0\n2 0\n2 2\n0 2\n";

/// Every file of tests/outlines, and a few short ones in which damage reaches further.
fn sample_outlines() -> Vec<Vec<u8>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/outlines");
    let entries = |folder: &Path| {
        let listed = folder.read_dir().into_iter().flatten();
        Vec::from_iter(listed.map(|entry| entry.unwrap().path()))
    };
    let mut paths: Vec<_> = entries(&root)
        .iter()
        .flat_map(|folder| entries(folder))
        .collect();
    paths.sort();
    let mut samples: Vec<Vec<u8>> = paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect();
    assert!(samples.len() > 20);
    let short = [
        SQUARE,
        "a,,b,\nX,Y,X,Y\n0,0,5,0\n0,1,5,1\n1,1,6,1\n1,0,,",
        "3. 3.\n\n0 0\n.5 .1\n1 0\n\n0 0\n.5 -.1\n1 0",
        "x: 0, y: 0\nx: 0, y: 1\nx: 1, y: 1",
        "0 12,91,13,91,14,92,15,93,14,94,13,95,12,94,11,92",
        "4 1\n0 0\n0 1\n1 1\n1 0\n4 1\n15 0\n15 1\n16 1\n16 0",
        r#"{"segmentation": [[0, 0, 0, 1, 1, 1]], "a": {"x": [0, 1, 1], "y": [0, 0, 1]}}"#,
        "x = [0, 1, 1]\ny = [0, 0, 1]",
        "[[[0, 0], [0, 1], [1, 1]], [[5, 0], [5, 1], [6, 1]]]",
        "MULTIPOLYGON (((0 0, 0 1, 1 1, 0 0)), ((5 0, 5 1, 6 1, 5 0)))",
        r#"{"type": "Polygon", "coordinates": [[[0, 0], [0, 1], [1, 1], [0, 0]]]}"#,
        "LM=1\n9 9\nCURVES=1\nPOINTS=3\n3 0\n0 2\n-2 1\nSCALE=0.5",
    ];
    samples.extend(short.repeat(3).into_iter().map(Vec::from));
    samples
}

fn damaged(dice: &mut Dice, sample: &[u8]) -> Vec<u8> {
    let tokens: Vec<&str> = TOKENS.split('|').collect();
    let mut bytes = sample.to_vec();
    for _ in 0..=dice.below(5) {
        // Headers come first, so the start is damaged most.
        let at = (dice.share().powi(2) * bytes.len() as f64) as usize;
        let longest = dice.pick(&[2, 10, 200, 5000]);
        let end = bytes.len().min(at + dice.below(longest));
        let repeats = dice.pick(&[1, 1, 1, 1, 3, 300]);
        let replacement = match dice.below(6) {
            0 => vec![dice.below(256) as u8],
            1 => Vec::new(),
            2 => bytes[at..end].repeat(2),
            3 => bytes[at..end].iter().rev().copied().collect(),
            _ => dice.pick(&tokens).repeat(repeats).into(),
        };
        bytes.splice(at..end, replacement);
    }
    bytes
}

fn random_study(dice: &mut Dice) -> String {
    let keys: Vec<&str> = KEYS.split(' ').collect();
    let values: Vec<&str> = VALUES.split(';').collect();
    let mut lines: Vec<String> = dice.pick(&STUDIES).lines().map(String::from).collect();
    for _ in 0..dice.below(4) {
        let start = format!("{}=", dice.pick(&keys));
        lines.retain(|line| !line.starts_with(&start));
        lines.push(start + dice.pick(&values));
    }
    format!("[study]\n{}", lines.join("\n"))
}

/// The message, if the sweep is refused.
fn plan(text: &str) -> Option<String> {
    match sweep(text, SQUARE).and_then(|sweep| Studies::open(sweep)?.plan()) {
        Ok(plan) => {
            let mut costs = plan.units.iter().map(|unit| unit.seconds);
            assert!(costs.all(|seconds| seconds > 0.0 && seconds.is_finite()));
            None
        }
        Err(error) => {
            assert!(
                error.status() == 2 && error.to_string().starts_with("sweep.toml"),
                "{error}"
            );
            Some(error.to_string())
        }
    }
}

fn read_points(points: &str, keys: &str) {
    let text = format!("[study]\nfile = 'p'\n{keys}");
    match sweep(&text, points).and_then(|sweep| Outlines::default().read(&sweep.tables[0], &sweep))
    {
        Ok(outline) => {
            let shape = &outline.shape;
            assert!(shape.origin.is_finite() && shape.max_curvature().is_finite());
            assert!(shape.length() > 0.0 && shape.length().is_finite());
        }
        Err(error) => assert!(
            error.status() == 2 && error.to_string().contains("[study] `"),
            "{error}"
        ),
    }
}

/// Shows the input if the work on it panics.
fn showing(input: &str, work: impl FnOnce()) {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    assert!(outcome.is_ok(), "the input was {input:?}");
}

fn fuzz(seed: u64, rounds: usize) {
    let mut dice = Dice::new(seed);
    let outlines = sample_outlines();
    let keys = [
        "",
        "",
        "smoothing = 0.4",
        "contour = 2",
        "columns = [2, 1]",
        "columns = ['x', 3]",
    ];
    for _ in 0..rounds {
        let study = random_study(&mut dice);
        showing(&study, || {
            assert!(plan(&study).is_none_or(|message| message.contains("[study] `")))
        });

        let quickstart = built_in("quickstart").unwrap();
        if let Ok(text) = decode_text(&damaged(&mut dice, quickstart.as_bytes())) {
            showing(&text, || drop(plan(&text)));
        }

        let sample = dice.pick(&outlines);
        if let Ok(points) = decode_text(&damaged(&mut dice, &sample)) {
            let keys = dice.pick(&keys);
            showing(&format!("{keys}\n{points}"), || read_points(&points, keys));
        }
    }
}

#[test]
fn damaged_input_is_read_or_refused_by_name() {
    fuzz(1, 2000);
}

#[test]
#[ignore = "a few minutes"]
fn much_damaged_input_is_read_or_refused_by_name() {
    let seed = std::env::var("CORNERFLOW_FUZZ_SEED").map_or(2, |seed| seed.parse().unwrap());
    fuzz(seed, 30_000);
}
