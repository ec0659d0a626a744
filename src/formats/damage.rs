//! Seeds and damaged files, for the property tests of the readers.

use fastrand::Rng;

/// One generator for each trial. `AMPFSI_TRIALS` raises their number, for a long search.
pub(super) fn trials(usual: u64) -> impl Iterator<Item = Rng> {
    let count = std::env::var("AMPFSI_TRIALS").ok().and_then(|count| count.parse().ok());
    (0..count.unwrap_or(usual)).map(Rng::with_seed)
}

pub(super) fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// A copy with a few of the faults that editing, copying and failing disks cause.
pub(super) fn damaged(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    const WORDS: [&str; 16] = [
        "\n",
        "\"",
        ",",
        " ",
        "\t",
        "#",
        "-",
        "0",
        "1e308",
        "nan",
        "99999999999",
        "é",
        "(",
        "*",
        "$End",
        "\u{a0}",
    ];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let part = start..(start + random.usize(..12)).min(bytes.len());
        match random.u8(..5) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(part)),
            2 => drop(bytes.splice(start..start, bytes[part].to_vec())),
            3 => bytes[part].iter_mut().take(1).for_each(|byte| *byte = random.u8(..)),
            _ => drop(bytes.splice(start..start, pick(random, &WORDS).bytes())),
        }
    }
    bytes
}
