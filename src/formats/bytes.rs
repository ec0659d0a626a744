//! Numbers from a binary file of either byte order.

/// What is left of a file. Each read gives `None` at its end.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub rest: &'a [u8],
    pub is_big: bool,
}

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.rest.split_off(..count)
    }

    /// An integer of up to eight bytes.
    fn unsigned(&mut self, width: usize) -> Option<u64> {
        let (bytes, append) =
            (self.take(width)?.iter(), |all: u64, &byte| all << 8 | u64::from(byte));
        Some(if self.is_big { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    pub fn size(&mut self, width: usize) -> Option<usize> {
        self.unsigned(width)?.try_into().ok()
    }

    pub fn int(&mut self) -> Option<i32> {
        Some(self.unsigned(4)? as i32)
    }

    /// A float of four or eight bytes.
    pub fn real(&mut self, width: usize) -> Option<f64> {
        let bits = self.unsigned(width)?;
        Some(if width == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) })
    }
}
