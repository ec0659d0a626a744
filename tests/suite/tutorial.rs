//! Follows the tutorials as a reader would.

use crate::physics::assert_near;
use crate::support::{Sandbox, number};

/// Runs the page's commands, and adds its blocks of TOML to the file `case`.
fn follow(page: &str, case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for block in page.split("```").skip(1).step_by(2) {
        if let Some(lines) = block.strip_prefix("toml") {
            sandbox.write(
                case,
                std::fs::read_to_string(sandbox.path(case)).unwrap_or_default() + lines,
            );
        }
        for line in block.lines().filter_map(|line| line.strip_prefix("ampfsi ")) {
            let (arguments, status) =
                line.strip_suffix("# fails").map_or((line, 0), |rest| (rest, 3));
            sandbox.run(arguments).expect(status, &[]);
        }
    }
    sandbox
}

#[test]
#[ignore = "long verification"]
fn the_flap_tutorial_gives_one_answer_by_two_methods() {
    let sandbox = follow(include_str!("../../docs/flap-tutorial.md"), "flap.toml");
    let [amp, elements] = ["finer", "elements"].map(|folder| {
        let report = serde_json::from_str(&sandbox.read(&format!("results/{folder}/run.json")));
        number(&report.unwrap(), "/probes/tip/ux")
    });
    assert_near(amp, elements, 0.05);
}

#[test]
#[ignore = "long verification"]
fn the_tutorial_leads_to_its_pictures() {
    let sandbox = follow(include_str!("../../docs/tutorial.md"), "tube.toml");
    for file in
        ["grid.png", "fields.png", "animation.gif", "series.png", "fields.pvd", "probes/wall.csv"]
    {
        assert!(sandbox.path("results/tube").join(file).exists(), "{file}");
    }
}
