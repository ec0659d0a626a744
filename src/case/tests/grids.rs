use super::*;
use crate::geometry::distance;
use crate::grid::GridSpec;

fn grid_from(keys: &str) -> Result<GridSpec<2>, CaseError> {
    let text = format!("format = 1\n[grid]\ncells = [1000, 1000]\n{keys}");
    let document = Document::new(Origin::text("grid", &text).source);
    let table = document.table()?;
    GridFile::read("grid", document, table, &[])
}

#[test]
fn clustering_gives_the_stated_spacing_at_each_side() {
    let grid = grid_from("cluster = { left = 2, right = 8, top = 5 }").unwrap();
    let thinning = |a, b| 1e-3 / distance(grid.point(a), grid.point(b));
    let found =
        [thinning([0, 0], [1, 0]), thinning([999, 0], [1000, 0]), thinning([0, 999], [0, 1000])];
    assert_near(found, [2.0, 8.0, 5.0], 0.03);
    assert_near(grid.point([0, 0]), [0.0, 0.0], 1e-15);
    assert_near(grid.point([1000, 1000]), [1.0, 1.0], 1e-15);
    assert_eq!(grid_from("cluster.left = 1").unwrap().point([250, 0]), [0.25, 0.0]);
}

#[test]
fn a_shape_is_mapped_then_rotated_then_shifted() {
    let grid = grid_from("x = [1, 3]\nmap = ['x', 'y*x']\nrotate = 90\nshift = [10, 0]").unwrap();
    assert_near(grid.point([1000, 1000]), [7.0, 3.0], 1e-14);
}

#[test]
fn a_whole_annulus_is_periodic_and_a_sector_is_not() {
    let whole = grid_from("shape = 'annulus'\nradii = [1, 2]").unwrap();
    let sector = grid_from("shape = 'annulus'\nradii = [1, 2]\nangles = [0, 90]").unwrap();
    assert_eq!((whole.periodic, sector.periodic), ([true, false], [false, false]));
    assert_near(whole.point([250, 500]), [0.0, 1.5], 1e-14);
    assert_near(sector.point([1000, 1000]), [0.0, 2.0], 1e-14);
}

#[test]
fn a_patch_follows_its_curves_and_closes_with_straight_sides() {
    let curves = "shape = 'patch'\nbottom = ['2*s', 's*(1 - s)']\ntop = ['3*s', '1 + s^2']";
    let grid = grid_from(&format!("{curves}\nleft = ['-sin(pi*s)/9', 's']")).unwrap();
    assert_near(grid.point([500, 0]), [1.0, 0.25], 1e-14);
    assert_near(grid.point([500, 1000]), [1.5, 1.25], 1e-14);
    assert_near(grid.point([0, 500]), [-1.0 / 9.0, 0.5], 1e-14);
    assert_near(grid.point([1000, 250]), [2.25, 0.5], 1e-14);
    let error = grid_from(&format!("{curves}\nleft = [0, '1 - s']")).err().unwrap();
    assert!(error.to_string().contains(":7: grid.left ends at (0, 1)"), "{error}");
}

#[test]
fn shipped_and_stored_grid_files_load() {
    for shipped in built_in::GRIDS {
        assert_eq!(load_grids(shipped.name, &["n=10".into()]).unwrap().1[0].grid.cells[1], 10);
    }
    let (name, grids) = load_grids(sample("channel.toml"), &[]).unwrap();
    assert_eq!((name.as_str(), grids[0].grid.cells), ("channel", [12, 4]));
    assert_eq!(load_grids("pressure-wave", &[]).unwrap().1.len(), 2);
}

#[test]
fn a_case_overrides_a_grid_file_and_faults_point_into_it() {
    let ring = ["fluid=", "solid.grid=annulus", "solid.left=", "solid.right=", "solid.bottom=free"];
    let case = channel(&ring).unwrap().set_all(&["outer=3", "solid.grid.shift=[1, 0]"]).unwrap();
    let grid = &case.problem().grids().next().unwrap().clone();
    assert_eq!((grid.cells, grid.periodic), ([48, 8], [true, false]));
    assert_near(grid.point([0, 8]), [4.0, 0.0], 1e-14);
    let error = case.set("inner", 5).unwrap_err();
    assert!(error.to_string().starts_with("annulus:11: solid.grid.radii"), "{error}");
}

#[test]
fn periodic_sides_must_join_smoothly() {
    let piston = Case::load("longitudinal-piston").unwrap();
    let cause = |key, value| piston.set(key, value).unwrap_err().to_string();
    assert!(cause("fluid.grid.cluster.left", "2").contains("periodic axis"));
    assert!(cause("fluid.grid.map", "['x', 'y*(1 + x)']").contains("differ in shape"));
}
