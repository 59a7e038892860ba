//! The way from a document to the link, which the filters and `preview` share. Each stage hands its rows to the next.

use crate::{
    document::Document,
    error::Result,
    job::{self, copies},
    layout::Layout,
    link::Link,
    page::Halftoning,
    printer::{Printer, Settings},
    request::Request,
};

pub fn document(
    document: &mut dyn Document,
    request: &Request,
    printer: &Printer,
    settings: &Settings,
    link: &mut Link,
) -> Result<()> {
    let layout = Layout { dpi: printer.dpi, settings, request };
    job::run(printer, settings, link, |job| {
        copies::print(request.order, job, |dots| layout.lay_out(document, &mut Halftoning::new(settings, dots)))
    })
}
