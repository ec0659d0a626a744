use ndarray::{Array2, Array3, array};

use super::*;

fn labels(axis: Axis) -> Vec<String> {
    let ticks = axis.fit(None).ticks(6.0).into_iter();
    ticks.map(|tick| tick.label).filter(|label| !label.is_empty()).collect()
}

/// The image inside the frame of a panel 100 units square.
fn shaded(panel: Panel) -> Image {
    match panel.draw([100.0; 2], 1.0).swap_remove(0) {
        Shape::Image(_, image) => image,
        _ => panic!("shading is drawn first"),
    }
}

fn plain_panel() -> Panel {
    Panel::new(Axis::linear("x"), Axis::linear("y"))
}

#[test]
fn ticks_fall_on_round_numbers() {
    assert_eq!(labels(Axis::linear("").range(-0.25, 0.7)), ["−0.2", "0", "0.2", "0.4", "0.6"]);
    assert_eq!(labels(Axis::linear("").range(0.0, 4.5e-7))[1], "1×10^{−7}");
    assert_eq!(labels(Axis::log("").range(0.1, 100.0)), ["10^{−1}", "10^{0}", "10^{1}", "10^{2}"]);
    assert_eq!(labels(Axis::log("").range(15.0, 170.0)), ["20", "50", "100"]);
}

#[test]
fn any_data_can_be_drawn() {
    let awkward = [0.0, -1.0, 1e-320, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in awkward.iter().flat_map(|&a| awkward.map(|b| (a, b))) {
        let series = Series::line_and_markers([[a, a], [b, b]]).dashed().label("_{");
        let panel = Panel::new(Axis::linear(""), Axis::log("")).series(series);
        let figure = Figure::new(vec![panel]).panel_size(40, 40);
        let (shapes, size) = figure.lay_out(1.0);
        assert!(!svg::draw(&shapes, size).contains("NaN"), "{a}, {b}");
        assert!(figure.image(1.0).width < 400, "{a}, {b}");
    }
}

#[test]
fn heatmap_rows_run_upward() {
    let values = array![[0.0, 1.0], [f64::NAN, 1.0]];
    let cells = Heatmap { x: vec![0.0, 1.0], y: vec![0.0, 1.0], values };
    let classes = vec![("a", Colour(1, 1, 1)), ("b", Colour(2, 2, 2))];
    let image = shaded(plain_panel().regions(cells, classes));
    assert_eq!([0, 99, 9900].map(|pixel| image.pixels[pixel][0]), [0, 2, 1]);
}

#[test]
fn a_mesh_is_shaded_without_seams_except_around_unused_nodes() {
    let position = Array3::from_shape_fn((5, 5, 2), |(j, i, c)| [i, j][c] as f64);
    let used = Array2::from_shape_fn((5, 5), |node| node != (2, 2));
    let mesh = Mesh { position, values: Array2::zeros((5, 5)), used };
    let scale = ColourScale::new("", ColourMap::Viridis, [0.0, 1.0]);
    let image = shaded(plain_panel().meshes(vec![mesh], scale));
    assert_eq!(image.pixels.iter().filter(|pixel| pixel[3] == 0).count(), 50 * 50);
}

#[test]
fn labels_stay_text_in_svg() {
    let (shapes, size) = Figure::new(vec![plain_panel()]).title("<a & \"b\">").lay_out(1.0);
    assert!(svg::draw(&shapes, size).contains("&lt;a &amp; &quot;b&quot;&gt;"));
}
