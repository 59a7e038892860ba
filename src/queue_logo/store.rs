//! Takes a queue's name, and reads or writes its logo as a binary PGM file, `tillroll/QUEUE.pgm` in CUPS's
//! configuration folder.
//!
//! AppArmor and SELinux let a filter read there, and nothing that replaces a queue's PPD touches it. The name comes
//! from the queue's alone, so no job can point at a file.

use std::{
    env,
    fs::{self, File, Permissions},
    io::{self, BufReader, ErrorKind, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use image::{GrayImage, ImageFormat, ImageReader, Limits};

use crate::error::{During, Error, OptionsError, Result};

/// CUPS gives each filter its configuration folder in this variable.
const ROOT_VARIABLE: &str = "CUPS_SERVERROOT";
const USUAL_ROOT: &str = "/etc/cups";
/// Pixels each way: more than setup ever stores, and little memory if the file has been replaced by hand.
const LARGEST_SIDE: u32 = 2048;

/// Where one queue's logo is, or would be.
pub struct Store {
    path: PathBuf,
}

impl Store {
    /// The store of the queue that this filter runs for. `None` outside CUPS.
    pub fn of_this_queue() -> Option<Store> {
        Some(Store::within(Path::new(&env::var_os(ROOT_VARIABLE)?), &env::var("PRINTER").ok()?))
    }

    /// The store of a named queue, for the tool. Fails if the queue is on a server whose folder is not known.
    pub fn of(queue: &str) -> Result<Store> {
        match env::var_os(ROOT_VARIABLE) {
            Some(root) => Ok(Store::within(Path::new(&root), queue)),
            None if env::var_os("CUPS_SERVER").is_some() => Err(OptionsError::LogoElsewhere.into()),
            None => Ok(Store::within(Path::new(USUAL_ROOT), queue)),
        }
    }

    /// CUPS ignores the case of a queue's name, and allows no slash in it.
    fn within(root: &Path, queue: &str) -> Store {
        Store { path: root.join("tillroll").join(format!("{}.pgm", queue.to_ascii_lowercase().replace('/', "_"))) }
    }

    /// Whether the queue has a logo.
    pub fn is_filled(&self) -> bool {
        self.path.exists()
    }

    /// The logo's greys, or `None` if the queue has no logo. Fails if the file is damaged or too large.
    pub fn read(&self) -> Result<Option<GrayImage>> {
        let action = format!("read {}", self.path.display());
        let file = match File::open(&self.path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
            file => file.during(&action)?,
        };
        let (mut reader, mut limits) =
            (ImageReader::with_format(BufReader::new(file), ImageFormat::Pnm), Limits::default());
        (limits.max_image_width, limits.max_image_height) = (Some(LARGEST_SIDE), Some(LARGEST_SIDE));
        reader.limits(limits);
        let greys = reader.decode().map_err(io::Error::other).during(&action)?.into_luma8();
        Ok((!greys.is_empty()).then_some(greys))
    }

    /// Replaces the logo in one step, as a job may be reading it. The filters run as another user, so anyone may read
    /// it.
    pub fn write(&self, greys: &GrayImage) -> Result<()> {
        self.replace_file(greys).map_err(|cause| self.refusal("write", cause))
    }

    fn replace_file(&self, greys: &GrayImage) -> io::Result<()> {
        let folder = self.path.parent().unwrap_or(&self.path);
        if !folder.is_dir() {
            fs::create_dir(folder)?;
            fs::set_permissions(folder, Permissions::from_mode(0o755))?;
        }
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        write!(file, "P5\n{} {}\n255\n", greys.width(), greys.height())?;
        file.write_all(greys)?;
        file.as_file().set_permissions(Permissions::from_mode(0o644))?;
        file.as_file().sync_all()?;
        file.persist(&self.path).map(drop).map_err(io::Error::from)
    }

    /// Removes the logo, if there is one.
    pub fn remove(&self) -> Result<()> {
        if self.is_filled() {
            fs::remove_file(&self.path).map_err(|cause| self.refusal("remove", cause))
        } else {
            Ok(())
        }
    }

    fn refusal(&self, verb: &str, cause: io::Error) -> Error {
        let advice = if cause.kind() == ErrorKind::PermissionDenied { " (run setup with sudo)" } else { "" };
        Error::System { action: format!("{verb} the queue's logo, {}{advice}", self.path.display()), cause }
    }
}
