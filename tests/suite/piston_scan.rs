//! Random pistons: each is stable by its full spectrum, or `check` names it beforehand.

use crate::support::{Sandbox, number};

const PISTON: &str = "format = 1
[parameters]
delta = 1
mu = 1
aspect = 1
lame_ratio = 1
along = 8
through = 4
n = 8
[time]
end = 10
[fluid]
density = 1
viscosity = 'mu'
grid = { x = [0, 'along*aspect/n'], y = [0, 1], cells = ['along', 'n'] }
left = 'periodic'
bottom = 'interface'
top = 'pressure'
[solid]
density = 'delta'
lambda = 'lame_ratio*delta'
mu = 'delta'
grid = { x = [0, 'along*aspect/n'], y = ['-through/n', 0], cells = ['along', 'through'] }
left = 'periodic'
bottom = 'clamped'
top = 'interface'
";

fn random_settings(random: &mut fastrand::Rng) -> String {
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    let [delta, mu, aspect, lame_ratio] =
        [[1e-6, 1e6], [1e-5, 10.0], [0.25, 4.0], [1.0, 500.0]].map(|[a, b]| between(a, b));
    format!(
        "delta={delta:.2e} mu={mu:.2e} aspect={aspect:.3} lame_ratio={lame_ratio:.2} \
         time.cfl={:.2} through={} along={} solid.bottom={}",
        0.1 + 0.8 * random.f64(),
        random.usize(4..=12),
        2 * random.usize(3..=6),
        if random.bool() { "clamped" } else { "free" }
    )
}

/// The pistons that grow by more than 10⁻⁶ a step, which are also printed.
fn scan(count: usize, settings: &str) -> usize {
    let (sandbox, mut random) = (Sandbox::new(), fastrand::Rng::with_seed(2019));
    sandbox.write("piston.toml", PISTON);
    let grows = |_: &usize| {
        let settings = format!("{} {settings}", random_settings(&mut random));
        let full = sandbox.with("stability spectrum piston.toml --method fourier", &settings);
        let check = sandbox.with("check piston.toml", &settings);
        let (growth, warnings) = (number(&full, "/growth"), check["warnings"].to_string());
        let grows = growth > 1.0 + 1e-6;
        assert_eq!(warnings.contains("unstable"), grows, "{settings}: {growth}, {warnings}");
        if grows {
            println!("{:.2e} a step: {settings}: {}", growth - 1.0, check["stability"]["remedy"]);
            let local = number(&check, "/stability/growth");
            assert!(
                (local - growth).abs() < 0.01 * (growth - 1.0),
                "{settings}: {local}, {growth}"
            );
        }
        grows
    };
    let growing = (0..count).filter(grows).count();
    println!("{growing} of {count} pistons grow");
    growing
}

#[test]
fn check_names_every_growing_piston_of_a_few() {
    scan(4, "");
    assert!((1..4).contains(&scan(4, "coupling.scheme=tp")));
}

#[test]
#[ignore = "long verification"]
fn check_names_every_growing_piston_of_500() {
    scan(500, "");
}
