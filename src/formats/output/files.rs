//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Writes beside `path` and then renames, so that a crash or a full disk leaves the old file in place.
pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut BufWriter<&File>) -> Result<()>) -> Result<()> {
    let write_to = |file: &File| {
        let mut writer = BufWriter::new(file);
        fill(&mut writer)?;
        anyhow::Ok(writer.flush()?)
    };
    let attempt = || {
        // A rename would replace a link, a pipe or a device instead of writing to it.
        if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return write_to(&File::create(path)?);
        }
        let folder = path.parent().filter(|parent| *parent != "").unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        write_to(draft.as_file())?;
        draft.as_file().sync_data()?;
        draft.persist(path)?;
        Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| Ok(file.write_all(content.as_ref())?))
}

pub(crate) fn check_ending(path: &Path, endings: &[&str]) -> Result<()> {
    ensure!(endings.contains(&extension(path).as_str()), "{} must end in .{}", path.display(), endings.join(" or ."));
    Ok(())
}

/// The ending of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().map(|end| end.to_string_lossy().to_lowercase()).unwrap_or_default()
}
