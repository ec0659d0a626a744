//! Follows the README, the tutorials and the page on the method as a reader would.

use std::path::Path;

use crate::physics::assert_near;
use crate::support::{Outcome, Sandbox, number};

const README: &str = include_str!("../../README.md");
const TUTORIAL: &str = include_str!("../../docs/tutorial.md");
const FLAP_TUTORIAL: &str = include_str!("../../docs/flap-tutorial.md");
const METHOD: &str = include_str!("../../docs/method.md");

/// The commands on those pages that are not run here, each under what covers it.
const COVERED_ELSEWHERE: [&str; 6] = [
    // `.ci/run` makes the same locked release build, and runs both sets of tests.
    "cargo build --release",
    "cargo install --path . --locked",
    "cargo test --release --test suite",
    "cargo test --release --test suite -- --ignored",
    // `.ci/run` builds the wheel and installs it. python/tests runs the pages' blocks of Python.
    "pip install .",
    // The tests of the feature `mpi`, on fewer ranks.
    "mpirun -n 64 ampfsi run CASE",
];
/// Code within a sentence is a command if it starts with one of these.
const PROGRAMS: [&str; 6] = ["ampfsi ", "cargo ", "mpirun ", "pip ", "python ", "python3 "];

/// What a page tells its reader to do.
enum Step {
    /// Add these lines to the case file.
    Append(String),
    /// Run `ampfsi`. A command with the comment `# fails` ends with status 3, and any other with 0.
    Run { arguments: String, status: i32 },
    /// Find this in what the last command printed. It is a comment on a line of its own.
    Read(String),
}

/// The step for a line of shell, unless it is blank or covered elsewhere.
fn shell_step(line: &str) -> Option<Step> {
    let (command, comment) = line.split_once("# ").unwrap_or((line, ""));
    let command = command.trim();
    if command.is_empty() {
        return (!comment.is_empty()).then(|| Step::Read(comment.to_owned()));
    } else if COVERED_ELSEWHERE.contains(&command) {
        return None;
    }
    let arguments = ["ampfsi ", "cargo run --release -- "]
        .into_iter()
        .find_map(|program| command.strip_prefix(program))
        .unwrap_or_else(|| {
            panic!("no test runs `{command}`; write one, and list it in COVERED_ELSEWHERE")
        });
    Some(Step::Run {
        arguments: arguments.to_owned(),
        status: if comment == "fails" { 3 } else { 0 },
    })
}

/// A page's steps in their order, from its blocks of code and from its sentences.
fn steps(page: &str) -> Vec<Step> {
    let mut steps = Vec::new();
    for (index, part) in page.replace("\r\n", "\n").split("```").enumerate() {
        if index % 2 == 0 {
            let spans = part.split('`').skip(1).step_by(2);
            let commands = spans.filter(|span| PROGRAMS.iter().any(|name| span.starts_with(name)));
            steps.extend(commands.filter_map(shell_step));
            continue;
        }
        match part.split_once('\n').unwrap() {
            ("sh", lines) => steps.extend(lines.replace("\\\n", "").lines().filter_map(shell_step)),
            ("toml", lines) => steps.push(Step::Append(format!("\n{lines}"))),
            ("python" | "text", _) => {}
            (language, lines) => panic!("no test reads a block of `{language}`:\n{lines}"),
        }
    }
    steps
}

/// Runs `ampfsi` as a shell would. No quoted argument may have a space, and `tests/` is the repository's.
fn run(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let mut command = sandbox.command("");
    for word in arguments.split_whitespace().map(|word| word.trim_matches('\'')) {
        match word.starts_with("tests/") {
            true => command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(word)),
            false => command.arg(word),
        };
    }
    command.output().unwrap().into()
}

/// Whether the output has the words of the quotation in a row, and its numbers to three digits.
fn prints(output: &str, quotation: &str) -> bool {
    fn words(text: &str) -> Vec<&str> {
        let is_separator = |letter: char| letter.is_whitespace() || ",:{}\"".contains(letter);
        text.split(is_separator).filter(|word| !word.is_empty()).collect()
    }
    let agree = |found: &str, quoted: &str| match (found.parse::<f64>(), quoted.parse::<f64>()) {
        (Ok(found), Ok(quoted)) => (found - quoted).abs() <= 1e-3 * quoted.abs() + 1e-6,
        _ => found == quoted,
    };
    let quoted = words(quotation);
    words(output).windows(quoted.len()).any(|row| row.iter().zip(&quoted).all(|(a, b)| agree(a, b)))
}

/// Takes the page's steps in an empty folder. Its blocks of TOML go to the file `case`.
fn follow(page: &str, case: &str) -> Sandbox {
    let (sandbox, mut printed) = (Sandbox::new(), String::new());
    for step in steps(page) {
        match step {
            Step::Append(lines) => {
                let earlier = std::fs::read_to_string(sandbox.path(case)).unwrap_or_default();
                sandbox.write(case, earlier + &lines);
            }
            Step::Run { arguments, status } => {
                println!("ampfsi {arguments}");
                printed = run(&sandbox, &arguments).expect(status, &[]).stdout;
            }
            Step::Read(quotation) => {
                assert!(prints(&printed, &quotation), "no `{quotation}` in:\n{printed}");
            }
        }
    }
    sandbox
}

#[test]
fn every_command_on_the_pages_has_a_test() {
    let pages = [README, TUTORIAL, FLAP_TUTORIAL, METHOD];
    for page in pages {
        assert!(steps(page).iter().any(|step| matches!(step, Step::Run { .. })));
    }
    for command in COVERED_ELSEWHERE {
        assert!(pages.iter().any(|page| page.contains(command)), "no page has `{command}`");
    }
}

#[test]
#[should_panic(expected = "no test runs `make install`")]
fn an_unknown_command_on_a_page_is_noticed() {
    steps("```sh\nampfsi cases\nmake install   # a comment\n```\n");
}

#[test]
#[ignore = "long verification"]
fn the_readmes_commands_lead_to_its_pictures() {
    let sandbox = follow(README, "mine.toml");
    for file in [
        "ring-in-channel/fields.png",
        "longitudinal-piston/convergence.png",
        "paper/regions.png",
        "longitudinal-piston/tuning.png",
        "mine/fields.pvd",
    ] {
        assert!(sandbox.path("results").join(file).exists(), "{file}");
    }
}

#[test]
#[ignore = "long verification"]
fn the_methods_commands_print_what_it_quotes() {
    follow(METHOD, "case.toml");
}

#[test]
#[ignore = "long verification"]
fn the_flap_tutorial_gives_one_answer_by_two_methods() {
    let sandbox = follow(FLAP_TUTORIAL, "flap.toml");
    let [amp, elements] = ["finer", "elements"].map(|folder| {
        let report = serde_json::from_str(&sandbox.read(&format!("results/{folder}/run.json")));
        number(&report.unwrap(), "/probes/tip/ux")
    });
    assert_near(amp, elements, 0.05);
}

#[test]
#[ignore = "long verification"]
fn the_tutorial_leads_to_its_pictures() {
    let sandbox = follow(TUTORIAL, "tube.toml");
    for file in
        ["grid.png", "fields.png", "animation.gif", "series.png", "fields.pvd", "probes/wall.csv"]
    {
        assert!(sandbox.path("results/tube").join(file).exists(), "{file}");
    }
}
