//! Exported tables, from which users draw figures of their own.

use crate::harness::{MIXED, TestFolder};

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let folder =
        TestFolder::with("[a]\nkind = 'shape'\nfile = ['=1+1,x.csv']\nsmoothing = 1\nt_end = 1e-4");
    folder.write("=1+1,x.csv", "0 0\n2 0\n2 2\n0 2");
    folder.result();
    let exported = folder.run("cornerflow export sweep.h5 a").ends(0);
    exported.says("0,\"'=1+1,x.csv\",");
}

#[test]
fn exported_tables_keep_their_first_columns_and_every_digit() {
    let folder = TestFolder::with(MIXED);
    let result = folder.result();
    for (group, first_titles, column) in [
        (
            "map",
            "asinh_kappa,kappa,u0,du0,integral_k,integral_k_exact,gap_to_pi,self_intersects",
            "du0",
        ),
        ("basins", "u0,du0,sign", "sign"),
        (
            "corner",
            "case,closed,n,ds,steps,seconds,energy_drift,t_1pct,warnings,status",
            "t_1pct",
        ),
        ("corner/case_0000", "t,k0,k0_exact,energy", "k0_exact"),
        (
            "patch/case_0000 --fields",
            "snapshot_t,s,theta,k,z_re,z_im",
            "z_im",
        ),
    ] {
        let line = format!("cornerflow export sweep.h5 {group}");
        let text = folder.run(&line).ends(0).stdout;
        assert!(text.starts_with(first_titles), "{group}");
        let at = first_titles.split(',').position(|title| title == column);
        let cell = |row: &str| row.split(',').nth(at.unwrap()).unwrap().parse().unwrap();
        let values: Vec<f64> = text.lines().skip(1).map(cell).collect();
        let dataset = format!("{}/{column}", group.replace(" --fields", ""));
        assert!(values == result.get(&dataset), "{group}");
    }
    let piped = folder.run("bash -o pipefail -c 'cornerflow export sweep.h5 map | head -n 1'");
    assert_eq!(piped.ends(0).stderr, "");
    let misspelt = folder.run("cornerflow export sweep.h5 maps").ends(2);
    misspelt.says("did you mean `map`");
}
