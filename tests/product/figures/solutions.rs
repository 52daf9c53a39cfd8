//! Figures of `curve`, `basin` and `profile` studies.

use std::f64::consts::{LN_10, PI, TAU};

use super::picture::{
    BLUE, Graph, Picture, Point, colour_at, distance, drawn, drawn_only, farthest, largest, png,
    stored_line,
};

/// The admissible pair that the paper prints.
const PAPERS_PAIR: Point = [0.72, 1.160_186_080_964_732_8];

#[test]
fn the_admissible_curve_and_its_angle_are_the_known_ones() {
    let folder = drawn("[a]\nkind = 'curve'\nasinh_kappa = { from = -6, to = 6, count = 1201 }");
    let angle = Graph::read(&folder, "a-integral");
    let points = angle.along(&angle.lines("measured"));
    assert!(largest(points.iter().map(|[a, it]| it - 2.0 * a.sinh().atan())) < 2e-3);
    assert!(largest(points.iter().map(|point| point[0])) > 5.999);

    let spiral = Graph::read(&folder, "a-spiral");
    for pair in [PAPERS_PAIR, [0.0, 0.0], PAPERS_PAIR.map(|it| -it)] {
        assert!(distance(spiral.pixel(pair), &spiral.lines("z is simple")) < 0.5);
    }

    // In three dimensions each point stands straight above its shadow, by its ∫k and a constant.
    let space = Picture::read(&folder, "a-integral-3d");
    let [.., shadow, lifted] = space.strokes()[..] else {
        panic!("there are no lines");
    };
    let [shadow, lifted] = [shadow, lifted].map(|stroke| stroke.lines.concat());
    let ends = |line: &[Point]| [line[0], line[line.len() - 1]];
    let heights = [0, 1].map(|end| {
        assert_eq!(ends(&shadow)[end][0], ends(&lifted)[end][0]);
        ends(&shadow)[end][1] - ends(&lifted)[end][1]
    });
    assert!(heights[0] > 0.0 && heights[1] > 10.0 * heights[0]);
}

#[test]
fn points_past_pi_are_shown_and_never_bridged() {
    let folder = drawn(
        "[a]\nkind = 'curve'\nmethod = 'paper'\ndx = 2e-3\n\
         asinh_kappa = { from = 8, to = 12, count = 60 }",
    );
    let integrals = folder.open("sweep.h5").get("a/integral_k");
    let gap = Graph::read(&folder, "a-gap");
    for (words, sign) in [("measured", 1.0), ("measured past π", -1.0)] {
        let gaps = integrals.iter().map(|integral| sign * (PI - integral));
        let gaps: Vec<f64> = gaps.filter(|&gap| gap > 0.0).collect();
        let dots = gap.dots(&gap.lines(words));
        assert_eq!(dots.len(), gaps.len());
        assert!(largest(dots.iter().zip(gaps).map(|(dot, gap)| dot[1] / gap - 1.0)) < 1e-2);
    }
}

#[test]
fn a_coarse_spiral_has_no_chords() {
    let folder = drawn(
        "[coarse]\nkind = 'curve'\nasinh_kappa = { from = -30, to = 30, count = 70 }\n\
         [fine]\nkind = 'curve'\nasinh_kappa = { from = -30, to = 30, count = 3001 }",
    );
    let spiral = Graph::read(&folder, "coarse-spiral");
    assert_eq!(spiral.dots(&spiral.lines("z meets itself")).len(), 70);
    let result = folder.open("sweep.h5");
    let pairs = result
        .get("fine/u0")
        .into_iter()
        .zip(result.get("fine/du0"));
    let truth = [pairs.map(|pair| spiral.pixel(pair.into())).collect()];
    let points = spiral.along(&spiral.lines("the curve between"));
    let miss = |point: Point| distance(spiral.pixel(point), &truth);
    assert!(largest(points.into_iter().step_by(7).map(miss)) < 1.0);
}

#[test]
fn a_coarse_profile_is_not_aliased() {
    let folder =
        drawn("[a]\nkind = 'profile'\nkappa = 2\nx = { from = -400, to = 0, count = 201 }");
    let graph = Graph::read(&folder, "a-u");
    assert_eq!(
        graph.dots(&graph.lines_where(|it| it.colour == BLUE)).len(),
        201
    );
    // The waves have the height d |x|^−¼, with d² = ln(1 + κ²)/π (DLMF 32.11(iii)).
    let d = (5_f64.ln() / PI).sqrt();
    let line = graph.along(&graph.lines_where(|it| it.colour != BLUE));
    for left in (50..400).map(|x| -f64::from(x)) {
        let near = line.iter().filter(|it| (left..left + 1.0).contains(&it[0]));
        let height = largest(near.map(|point| point[1]));
        assert!(
            (height * left.abs().powf(0.25) / d - 1.0).abs() < 0.02,
            "{left}"
        );
    }
}

#[test]
fn the_basins_have_their_signs_and_a_border_to_the_edge() {
    for mu in [0.0, 0.5] {
        let folder = drawn(&format!(
            "[a]\nkind = 'basin'\nmu = {mu}\nu0 = {{ from = -2.3, to = 2.3, count = 151 }}\n\
             du0 = {{ from = -3, to = 3, count = 120 }}"
        ));
        folder.run("cornerflow plot sweep.h5 -o png").ends(0);
        let graph = Graph::read(&folder, "a-basins");
        let pixels = png(&folder, "png/a-basins.png");
        let result = folder.open("sweep.h5");
        let signs = result.rows("a/sign");
        let du0 = result.get("a/du0");
        let mut borders = graph.lines("the admissible curve");
        if mu != 0.0 {
            borders.extend(graph.lines("the border beyond it"));
        }
        for (u0, signs) in result.get("a/u0").into_iter().zip(signs).step_by(5) {
            for (du0, signs) in du0.windows(2).zip(signs.windows(2)) {
                let at = graph.pixel([u0, du0[0]]);
                let to_border = distance(at, &borders);
                assert!(signs[0] == signs[1] || to_border < 10.0, "{u0} {du0:?}");
                let [red, _, blue] = colour_at(&pixels, at);
                assert!(
                    to_border < 4.0 || (red > blue) == (signs[0] > 0.0),
                    "{u0} {du0:?}"
                );
            }
        }
    }
}

#[test]
fn the_double_spiral_shows_its_turns() {
    let folder = drawn("[a]\nkind = 'profile'\nmu = 0.5\nintegral_k = 0.5\nx = [0, 1]");
    let graph = Graph::read(&folder, "a-double-spiral");
    let mut outer_angles = Vec::new();
    for arm in ["s &lt; 0", "s &gt; 0"] {
        // arg z = −2μ ln|z| + constant, and the radius is log₁₀|z| + constant.
        let points = graph.along(&graph.lines(arm));
        let phase = |[x, y]: Point| y.atan2(x) + LN_10 * x.hypot(y);
        let outer: Vec<Point> = points
            .into_iter()
            .filter(|it| it[0].hypot(it[1]) > 1.0)
            .collect();
        let turn = |point: &Point| (0.5 * (phase(*point) - phase(outer[0]))).sin();
        assert!(largest(outer.iter().map(turn)) < 0.01);
        assert!(LN_10 * largest(outer.iter().map(|it| it[0].hypot(it[1]))) > 2.0 * TAU);
        outer_angles.push(phase(outer[0]));
    }
    // The arms are π apart, less the corner's angle.
    let between_the_arms = (outer_angles[0] - outer_angles[1]).rem_euclid(TAU);
    assert!((between_the_arms - (PI - 0.5)).abs() < 0.03);
}

#[test]
fn a_list_is_overlaid_on_what_each_value_gives_alone() {
    let curve = "kind = 'curve'\nasinh_kappa = { from = -2, to = 2, count = 201 }";
    let profile = "kind = 'profile'\nx = { from = -10, to = 5, count = 601 }";
    let basin = "kind = 'basin'\nu0 = { from = -1, to = 1, count = 41 }\n\
                 du0 = { from = -1, to = 1, count = 41 }";
    let sweep = format!(
        "[curves]\n{curve}\nmu = [0, 0.25]\n[curve]\n{curve}\nmu = 0.25\n\
         [profiles]\n{profile}\nkappa = [1, 3]\n[profile]\n{profile}\nkappa = 3\n\
         [basins]\n{basin}\nmu = [0, 0.25]"
    );
    let folder = drawn_only(&sweep, "curves-spiral profiles-u borders");
    for (name, [same, other], alone) in [
        (
            "curves-spiral",
            ["μ = 0.25", "μ = 0"],
            ["curve/u0", "curve/du0"],
        ),
        ("profiles-u", ["κ = 3", "κ = 1"], ["profile/x", "profile/u"]),
    ] {
        let graph = Graph::read(&folder, name);
        let truth = stored_line(&folder, &graph, alone);
        assert!(farthest(&graph, &graph.lines(same), &truth) < 0.5);
        assert!(farthest(&graph, &graph.lines(other), &truth) > 20.0);
    }
    // The border that the signs give passes within a cell, or 30 pixels, of the pair for κ = 0.
    let graph = Graph::read(&folder, "basins-borders");
    let result = folder.open("sweep.h5");
    let pair = graph.pixel(["curve/u0", "curve/du0"].map(|name| result.get(name)[100]));
    assert!(distance(pair, &graph.lines("μ = 0.25")) < 30.0);
    assert!(distance(pair, &graph.lines("μ = 0")) > 30.0);
}
