use ndarray::{Array2, Array3, array};

use super::*;

fn labels(axis: Axis) -> Vec<String> {
    axis.fit(None).vertical(160.0).0.into_iter().map(|(_, label)| label).collect()
}

/// The inside of a panel's frame, 100 pixels square.
fn shaded(panel: Panel) -> Image {
    let mut image = Image::white([100; 2]);
    panel.shade(&mut image, &panel.frame([100.0; 2]));
    image
}

fn plain_panel() -> Panel {
    Panel::new(Axis::linear("x"), Axis::linear("y"))
}

#[test]
fn ticks_fall_on_round_numbers() {
    assert_eq!(labels(Axis::linear("").range(-0.25, 0.7)), ["−0.2", "0", "0.2", "0.4", "0.6"]);
    assert_eq!(labels(Axis::linear("").range(0.0, 4.5e-7))[1], "1×10⁻⁷");
    assert_eq!(labels(Axis::log("").range(0.1, 100.0)), ["10⁻¹", "10⁰", "10¹", "10²"]);
    assert_eq!(labels(Axis::log("").range(15.0, 170.0)), ["20", "50", "100"]);
}

#[test]
fn any_data_can_be_drawn() {
    let awkward = [0.0, -1.0, 1e-320, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in awkward.iter().flat_map(|&a| awkward.map(|b| (a, b))) {
        let series = Series::line_and_markers([[a, a], [b, b]]).dashed().label("_{");
        let panel = Panel::new(Axis::linear(""), Axis::log("")).series(series);
        let figure = Figure::new(vec![panel]).panel_size(40, 40);
        assert!(!figure.svg().unwrap().contains("NaN"), "{a}, {b}");
        assert!(figure.image(1.0).unwrap().width < 400, "{a}, {b}");
    }
}

#[test]
fn heatmap_rows_run_upward() {
    let values = array![[0.0, 1.0], [f64::NAN, 1.0]];
    let cells = Heatmap { x: vec![0.0, 1.0], y: vec![0.0, 1.0], values };
    let classes = vec![("a", Colour(1, 1, 1)), ("b", Colour(2, 2, 2))];
    let image = shaded(plain_panel().regions(cells, classes));
    assert_eq!([0, 99, 9900].map(|pixel| image.pixels[pixel][0]), [255, 2, 1]);
}

#[test]
fn a_mesh_is_shaded_without_seams_except_around_unused_nodes() {
    let position = Array3::from_shape_fn((5, 5, 2), |(j, i, c)| [i, j][c] as f64);
    let used = Array2::from_shape_fn((5, 5), |node| node != (2, 2));
    let mesh = Mesh { position, values: Array2::zeros((5, 5)), used };
    let scale = ColourScale::new("", ColourMap::Viridis, [0.0, 1.0]);
    let image = shaded(plain_panel().meshes(vec![mesh], scale));
    assert_eq!(image.pixels.iter().filter(|pixel| **pixel == [255; 3]).count(), 50 * 50);
}

#[test]
fn a_line_is_cut_where_it_leaves_the_frame() {
    let panel = Panel::new(Axis::linear("").range(0.0, 1.0), Axis::linear("").range(0.0, 1.0));
    let peak = Series::line([[0.0, 0.0], [0.5, 2.0], [1.0, 0.0], [2.0, -1.0], [3.0, -1.0]]);
    let paths = peak.paths(&panel.frame([100.0; 2]));
    let ends = [paths[0][1], paths[1][0]];
    assert_eq!(paths.len(), 2);
    assert_eq!(ends.map(|end| end.map(|c| (100.0 * c).round())), [[25.0, 100.0], [75.0, 100.0]]);
}

#[test]
fn labels_stay_text_in_svg() {
    let figure = Figure::new(vec![plain_panel()]).title("<a & \"b\">");
    assert!(figure.svg().unwrap().contains("&lt;a &amp; &quot;b&quot;&gt;"));
}
