//! Follows docs/tutorial.md as a reader would.

use crate::support::Sandbox;

#[test]
#[ignore = "long verification"]
fn the_tutorial_leads_to_its_pictures() {
    let sandbox = Sandbox::new();
    for block in include_str!("../../docs/tutorial.md").split("```").skip(1).step_by(2) {
        if let Some(lines) = block.strip_prefix("toml") {
            sandbox.write("tube.toml", sandbox.read("tube.toml") + lines);
        }
        for line in block.lines().filter_map(|line| line.strip_prefix("ampfsi ")) {
            let (arguments, status) =
                line.strip_suffix("# fails").map_or((line, 0), |rest| (rest, 3));
            sandbox.run(arguments).expect(status, &[]);
        }
    }
    for file in
        ["grid.png", "fields.png", "animation.gif", "series.png", "fields.pvd", "probes/wall.csv"]
    {
        assert!(sandbox.path("results/tube").join(file).exists(), "{file}");
    }
}
