//! Unformatted (Fortran) and binary (C) Plot3D files.
//!
//! The file does not give its byte order, its precision or its variant. The reader takes the first
//! choice whose header accounts for every byte. Single precision with iblank may fill as many bytes
//! as double precision without it, so iblank is tried first, and must hold small whole numbers.

use std::fmt::Write;

use crate::formats::bytes::Bytes;

/// An iblank is 0, 1, or the number of a block or of a boundary. The bits of a real number make a far larger integer.
const LARGEST_IBLANK: u32 = 1 << 20;

/// The formatted file with the same coordinates, if the bytes are a whole grid.
pub(in crate::formats) fn as_formatted(bytes: &[u8]) -> Option<String> {
    [false, true].into_iter().find_map(|is_big| {
        let file = Bytes { rest: bytes, is_big };
        let records = [4, 8].into_iter().filter_map(|marker| without_markers(file, marker));
        let in_records =
            records.filter_map(|stream| translate(Bytes { rest: &stream, is_big })).next();
        in_records.or_else(|| translate(file))
    })
}

/// The contents of Fortran's records, each of which stands between two copies of its length.
fn without_markers(mut file: Bytes, marker: usize) -> Option<Vec<u8>> {
    let mut stream = Vec::new();
    while !file.rest.is_empty() {
        let length = file.size(marker).filter(|&length| length > 0)?;
        stream.extend_from_slice(file.take(length)?);
        file.size(marker).filter(|&again| again == length)?;
    }
    Some(stream)
}

fn translate(file: Bytes) -> Option<String> {
    let forms = [(true, 3), (true, 2), (false, 3), (false, 2)];
    let mut variants = [4, 0].into_iter().flat_map(|iblank| forms.map(|form| (form, iblank)));
    variants.find_map(|((is_counted, dimensions), iblank)| {
        let mut file = file;
        let blocks = if is_counted { file.size(4)? } else { 1 };
        let counts = (0..blocks.checked_mul(dimensions)?).map(|_| file.size(4).filter(|&n| n > 0));
        let counts: Vec<_> = counts.collect::<Option<_>>()?;
        let product = |size: &[usize]| size.iter().try_fold(1usize, |all, &n| all.checked_mul(n));
        let nodes: Vec<_> = counts.chunks(dimensions).map(product).collect::<Option<_>>()?;
        let total =
            nodes.iter().try_fold(0usize, |all, &n| all.checked_add(n)).filter(|&n| n > 0)?;
        let fits =
            |&real: &usize| total.checked_mul(dimensions * real + iblank) == Some(file.rest.len());
        let real = [8, 4].into_iter().find(fits)?;

        let mut text = format!("{blocks}\n");
        counts.iter().try_for_each(|count| write!(text, "{count} ")).ok()?;
        for count in nodes {
            (0..dimensions * count)
                .try_for_each(|_| write!(text, "\n{:e}", file.real(real)?).ok())?;
            for _ in 0..count * iblank / 4 {
                (file.int()?.unsigned_abs() < LARGEST_IBLANK).then_some(())?;
            }
        }
        Some(text)
    })
}
