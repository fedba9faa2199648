//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Writes beside `path` and then renames, so that a crash or a full disk leaves the old file in place. A file
/// that is replaced keeps its mode.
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
        if let Ok(old) = path.metadata() {
            // Some file systems have no modes.
            let _ = draft.as_file().set_permissions(old.permissions());
        }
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

/// Fills a hidden folder first, so that `folder` gets all its files or none. `folder` must be new or empty.
pub(crate) fn write_folder<T>(folder: &Path, fill: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let failure = || format!("cannot write {}", folder.display());
    let nearest = folder.ancestors().find(|ancestor| ancestor.is_dir()).unwrap_or(Path::new("."));
    let hidden = tempfile::tempdir_in(nearest).with_context(failure)?;
    let draft = hidden.path().join("draft");
    fs::create_dir(&draft).with_context(failure)?;
    let filled = fill(&draft)?;

    let move_into_place = || {
        if !folder.is_dir() {
            fs::create_dir_all(folder.parent().unwrap_or(nearest))?;
            return fs::rename(&draft, folder);
        }
        // The folder itself stays, since it may be a link or a shell's current folder.
        for entry in fs::read_dir(&draft)?.collect::<Result<Vec<_>, _>>()? {
            fs::rename(entry.path(), folder.join(entry.file_name()))?;
        }
        Ok(())
    };
    move_into_place().with_context(failure)?;
    Ok(filled)
}

/// Whether `path` leads to the same file as one of `others`, perhaps through links.
pub(crate) fn is_among(path: &Path, others: impl IntoIterator<Item = impl AsRef<Path>>) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    others.into_iter().any(|other| other.as_ref().canonicalize().is_ok_and(|other| other == path))
}

pub(crate) fn check_ending(path: &Path, endings: &[&str]) -> Result<()> {
    ensure!(endings.contains(&extension(path).as_str()), "{} must end in .{}", path.display(), endings.join(" or ."));
    Ok(())
}

/// The ending of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().map(|end| end.to_string_lossy().to_lowercase()).unwrap_or_default()
}
