//! Wraps a grey image so that it can be serialised, to be sent between processes or to wait on disk. An image whose
//! bytes do not match its size is refused when it is read back.

use std::ops::{Deref, DerefMut};

use image::GrayImage;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};
use serde_bytes::{ByteBuf, Bytes};

/// At least one pixel, of a byte each.
#[derive(Clone)]
pub struct Pixels(pub GrayImage);

impl Deref for Pixels {
    type Target = GrayImage;

    fn deref(&self) -> &GrayImage {
        &self.0
    }
}

impl DerefMut for Pixels {
    fn deref_mut(&mut self) -> &mut GrayImage {
        &mut self.0
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Pixels({} x {})", self.width(), self.height())
    }
}

impl Serialize for Pixels {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.width(), self.height(), Bytes::new(self.as_raw())).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Pixels {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Pixels, D::Error> {
        let (width, height, bytes) = <(u32, u32, ByteBuf)>::deserialize(deserializer)?;
        let is_whole = !bytes.is_empty() && bytes.len() as u64 == u64::from(width) * u64::from(height);
        let image = GrayImage::from_raw(width, height, bytes.into_vec()).filter(|_| is_whole);
        image.map(Pixels).ok_or_else(|| D::Error::custom("a picture's pixels do not match its size"))
    }
}
