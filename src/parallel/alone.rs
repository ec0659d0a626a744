//! What stands for MPI in a build without it: a world of one rank.

pub(super) enum Session {}

impl Session {
    pub fn start() -> Option<Self> {
        None
    }

    pub fn ranks(&self) -> [usize; 3] {
        match *self {}
    }
}

pub(super) fn sum(_: &mut [f64]) {}

pub(super) fn max(_: &mut [f64]) {}

pub(super) fn or(_: &mut [u8]) {}

pub(super) fn all_gather(own: &[u8], _: &[usize]) -> Vec<u8> {
    own.to_vec()
}

pub(super) fn exchange(
    _: Vec<(usize, &[u8])>,
    _: Vec<(usize, &mut [u8])>,
    meanwhile: impl FnOnce(),
) {
    meanwhile();
}

pub(super) fn abort(status: i32) -> ! {
    std::process::exit(status)
}
