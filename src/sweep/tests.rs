use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::study::Plan;

fn plan(text: &str) -> crate::command_error::Result<Plan> {
    Plan::new(&Sweep::from_source(Source {
        name: "sweep.toml".into(),
        text: text.into(),
        inputs: Default::default(),
    })?)
}

#[test]
fn ranges_hit_round_numbers() {
    let axis = |from, to, count, log| {
        Axis::Range {
            from,
            to,
            count,
            log,
        }
        .values(0..count)
    };
    assert_eq!(
        axis(100.0, 3200.0, 6, true),
        [100.0, 200.0, 400.0, 800.0, 1600.0, 3200.0]
    );
    assert_eq!(axis(-1e-2, -1e-5, 4, true), [-1e-2, -1e-3, -1e-4, -1e-5]);
    assert_eq!(
        axis(-1.0, 1.0, 21, false)[7..14],
        [-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]
    );
}

#[test]
fn points_are_read_as_people_save_them() {
    let expected = [(1.5, -0.002), (0.0, 1.0), (-1.25, 0.5)];
    for text in [
        "1.5,-0.002\n0,1\n-1.25,0.5",
        "An outline, traced in 2024\n\nx, y\n1.5, -0.002\n# top\n0, 1\n,\n-1.25, 0.5 # left\n",
        "sep=;\nX;Y\n1,5;-0,002\n0;1\n-1,25;0,5;\n",
        "3\n1,5\t-0,002\n0\t1\n-1,25\t0,5\n",
        "  1.5D+00  -2.0D-03\n  0.0d0   1.0d0\n −1.25  .5\n",
        "\"x\",\"y\"\n\"1,5\",\"-0,002\"\n\"0,0\",\"1\"\n\"-1,25\",\"0,5\"\n",
        ",y [m],x [m]\n0,-0.002,1.5\n1,1,0\n2,0.5,-1.25\n",
        "NACA 0012\n1.5 -0.002\n0 1\n-1.25 0.5\n",
        "x y z\n1.5 -0.002 0\n0 1 0\n-1.25 0.5 0\n",
    ] {
        let points = points::parse(text).unwrap_or_else(|why| panic!("{text}: {why:?}"));
        assert_eq!(
            points
                .iter()
                .map(|point| (point.re, point.im))
                .collect::<Vec<_>>(),
            expected,
            "{text}"
        );
    }
}

#[test]
fn doubtful_points_are_refused_with_their_line() {
    for (text, line, cause) in [
        ("1,5,0,25\n2,5,0,75\n", 1, "decimal commas"),
        ("1.0 2.0 3.0\n", 1, "3 columns"),
        ("x,y\n1,2\n3,nan\n", 3, "not a finite number"),
        ("1,2\n3\n4,5\n6,7\n", 2, "1 values"),
        ("1.5,0.2.1\n1,2\n3,4\n", 1, "not a finite number"),
        ("1,234;0.5\n", 1, "thousands"),
        ("x,y\nn/a,0\n1,2\n3,4\n", 2, "neither"),
        ("x,y\n,0.5\n1,2\n3,4\n", 2, "neither"),
        ("x y\nabout 0.5\n1 2\n3 4\n", 2, "neither"),
        ("x,y\n#DIV/0!,0\n1,2\n3,4\n", 2, "neither"),
        ("x,y\n1,2\n#N/A,0\n3,4\n", 3, "not a finite number"),
        ("１,２\n1,2\n3,4\n", 1, "not a finite number"),
        ("only words\n", 1, "no points"),
    ] {
        let (at, message) = points::parse(text).unwrap_err();
        assert!(
            at == line && message.contains(cause),
            "{text}: line {at}: {message}"
        );
    }
}

fn keys_and_values() -> impl Strategy<Value = String> {
    let keys = "asinh_kappa kappa integral_k u0 du0 mu method dx spacing x compare_du0 support t_end snapshots closed \
                tolerance dt stepper join taper_width filter pin n ds s_a ellipse smoothing";
    let values = "0;-0.0;1;-1;0.5;2;16;64;400;1e-3;1e-320;1e308;-1e308;9223372036854775807;nan;inf;true;'paper';'arclength';\
                  'exponential';[];[1, 2];[1, 'a'];[[1]];{};{from=1,to=2,count=3};{from=1e-300,to=1e300,count=3,scale='log'};\
                  {from=0,to=1,count=1e18};1979-05-27";
    let starts = [
        "kind='curve'\nasinh_kappa=1",
        "kind='basin'\nu0=1\ndu0=1",
        "kind='profile'\nkappa=1\nx=0",
        "kind='evolve'\nkappa=1\nsupport=50",
        "kind='shape'\nellipse=1.5\nt_end=1",
    ];
    let pick = |list: &'static str, separator| {
        prop::sample::select(list.split(separator).collect::<Vec<_>>())
    };
    let changes = prop::collection::btree_map(pick(keys, ' '), pick(values, ';'), 0..4);
    (prop::sample::select(starts.to_vec()), changes).prop_map(|(start, changes)| {
        let kept = start.lines().filter(|line| {
            !changes
                .keys()
                .any(|key| line.starts_with(&format!("{key}=")))
        });
        let lines = kept
            .map(String::from)
            .chain(changes.iter().map(|(key, value)| format!("{key}={value}")));
        format!("[study]\n{}", lines.collect::<Vec<_>>().join("\n"))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 4000, ..Default::default() })]

    #[test]
    fn any_values_give_a_finite_plan_or_name_the_study(text in keys_and_values()) {
        use crate::work::Workload;
        match plan(&text) {
            Ok(plan) => prop_assert!(plan.units().iter().all(|unit| unit.seconds > 0.0 && unit.seconds.is_finite())),
            Err(failure) => prop_assert!(failure.status() == 2 && failure.to_string().contains("[study] `"), "{failure}"),
        }
    }

    #[test]
    fn a_mangled_sweep_is_planned_or_refused_by_name(edits in prop::collection::vec((0..700_usize, any::<u8>()), 1..6)) {
        let mut bytes = built_in("quickstart").unwrap().as_bytes().to_vec();
        let len = bytes.len();
        edits.into_iter().for_each(|(at, byte)| bytes[at % len] = byte);
        if let Ok(Err(failure)) = text::decode(&bytes).map(|text| plan(&text)) {
            prop_assert!(failure.status() == 2 && failure.to_string().starts_with("sweep.toml"), "{failure}");
        }
    }

    #[test]
    fn any_text_gives_finite_points_or_names_a_line(text in "[-0-9.,;\t \n\"#xyedn−]{0,60}") {
        match points::parse(&text) {
            Ok(points) => prop_assert!(!points.is_empty() && points.iter().all(|point| point.is_finite())),
            Err((line, _)) => prop_assert!((1..=text.lines().count().max(1)).contains(&line)),
        }
    }
}
