//! Sends a till's job on to a printer that speaks its language.

use std::io::Read;

use crate::{
    document::input::Input,
    error::{During, Result},
    link::Link,
};

const PASSING_BYTES: usize = 1 << 16;

/// Sends exactly the file, once for each copy.
pub fn send_untouched(input: &Input, copies: u64, link: &mut Link) -> Result<()> {
    let mut bytes = vec![0; PASSING_BYTES];
    for copy in 1..=copies {
        link.report().page(copy);
        let mut file = input.file()?;
        while let count @ 1.. = file.read(&mut bytes).during("read the commands")? {
            link.pass_through(&bytes[..count])?;
        }
    }
    Ok(())
}
