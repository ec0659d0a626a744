//! A figure as the library hands it out.

use std::path::Path;
use std::{fmt, io};

use super::figure::Figure;

/// A figure that has been laid out, and is drawn when it is asked for.
pub struct Picture {
    name: String,
    figure: Figure,
}

impl Picture {
    pub(crate) fn new(name: &str, figure: Figure) -> Self {
        Self { name: name.into(), figure }
    }

    /// The name of its file in a result folder, without the extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The bytes of a PNG file.
    pub fn png(&self) -> io::Result<Vec<u8>> {
        self.figure.png()
    }

    /// Writes `stem.png` and `stem.svg`.
    pub fn save(&self, stem: impl AsRef<Path>) -> io::Result<()> {
        self.figure.save(stem).map_err(io::Error::other)
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Picture").field("name", &self.name).finish_non_exhaustive()
    }
}
