//! What all commands share: exit statuses, `--json` and the standard streams.

use crate::support::{Outcome, Sandbox, number};

#[test]
fn a_mistake_in_the_arguments_is_status_2_and_still_one_json_object() {
    let sandbox = Sandbox::new();
    sandbox.run("complete").expect(2, &["completions"]);
    let report =
        sandbox.run("completions bash --threads 0 --json").expect(2, &["--threads"]).json();
    assert_eq!(report["status"], "failed");
    assert_eq!(number(&report, "/exit_status"), 2.0);
}

#[test]
fn a_closed_standard_output_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Sandbox::new().command("completions bash").stdout(writer).output().unwrap();
    assert_eq!(Outcome::from(output).expect(0, &[]).stderr, "");
}

#[test]
fn completions_know_the_options() {
    let report = Sandbox::new().json("completions zsh");
    assert!(report["script"].as_str().unwrap().contains("--threads"));
}
