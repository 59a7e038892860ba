//! Prints a raster. Pages that fit go straight through; from the first that does not, the rest are fitted together.

use std::{
    fs::File,
    io::{BufReader, BufWriter, Read, Seek, Write},
};

use crate::{
    cancel::Cancel,
    cups::raster::{PageFormat, Raster},
    error::{During, Result},
    job::Job,
    layout::{
        fit::{self, Extent, InkBox, Scaling},
        resample::{Edges, Resampler},
    },
    printer::Fit,
    units::Rows,
};

/// `is_first_filter` says whether the job came as a file. Otherwise an earlier filter may have made the copies.
pub fn print(mut input: File, is_first_filter: bool, copies: u64, job: &mut Job) -> Result<()> {
    if copies == 1 {
        return print_once(&input, u64::MAX, job);
    }
    if input.stream_position().is_err() || !is_first_filter {
        let mut spooled = tempfile::tempfile().during("make a temporary file")?;
        super::spool(
            std::mem::replace(&mut input, spooled.try_clone().during("make a temporary file")?),
            &mut spooled,
            job.cancel(),
        )?;
    }
    let rewound = || (&input).rewind().map(|()| &input).during("read the raster again");
    let pages = if is_first_filter { None } else { count_pages(rewound()?, job.cancel()).ok() };
    match pages.filter(|pages| pages.is_multiple_of(copies)) {
        Some(pages) => print_once(rewound()?, pages / copies, job),
        None => (0..copies).try_for_each(|_| print_once(rewound()?, u64::MAX, job)),
    }
}

fn count_pages(input: &File, cancel: &Cancel) -> Result<u64> {
    let (mut raster, mut row, mut pages) = (Raster::open(cancel.interruptible(input))?, Vec::new(), 0);
    while let Some(format) = raster.next_page()? {
        (0..format.height).try_for_each(|_| raster.read_row(&mut row))?;
        pages += 1;
    }
    Ok(pages)
}

fn print_once(input: &File, pages_a_copy: u64, job: &mut Job) -> Result<()> {
    let mut raster = Raster::open(job.cancel().interruptible(input))?;
    let (mut row, mut pages) = (Vec::new(), 0u64);
    let mut end_page = |job: &mut Job| {
        pages += 1;
        job.end_page().and_then(|()| if pages.is_multiple_of(pages_a_copy) { job.end_receipt() } else { Ok(()) })
    };
    while let Some(format) = raster.next_page()? {
        if format.width > job.settings.width.0 && job.settings.fit == Fit::Auto {
            print_fitted(&mut raster, format, job, &mut end_page)?;
            break;
        }
        job.start_page(Rows(format.height))?;
        (0..format.height).try_for_each(|_| raster.read_row(&mut row).and_then(|()| job.push_row(&row)))?;
        end_page(job)?;
    }
    job.end_receipt()
}

/// Ink must be found before it can be fitted, so these pages wait on disk.
fn print_fitted(
    raster: &mut Raster,
    first: PageFormat,
    job: &mut Job,
    end_page: &mut dyn FnMut(&mut Job) -> Result<()>,
) -> Result<()> {
    let mut spool = BufWriter::new(tempfile::tempfile().during("make a temporary file")?);
    let (mut formats, mut extents, mut row) = (Vec::new(), Vec::new(), Vec::new());
    let mut next = Some(first);
    while let Some(format) = next {
        let mut ink = InkBox::default();
        for _ in 0..format.height {
            raster.read_row(&mut row)?;
            ink.push(&row);
            spool.write_all(&row).during("spool the raster")?;
        }
        formats.push(format);
        extents
            .push(Extent { width: format.width as f64, ink: ink.across.map(|ink| ink.start as f64..ink.end as f64) });
        next = raster.next_page()?;
    }
    let mut spool = BufReader::new(spool.into_inner().map_err(|error| error.into_error()).during("spool the raster")?);
    spool.rewind().during("read the spooled raster")?;

    let paper = job.settings.width.0;
    // A raster finer than the head prints at its true size.
    let true_size = job.printer.dpi.0 as f64 / first.dpi.clamp(job.printer.dpi.0, 4800) as f64;
    let fitting = fit::fit(&extents, paper, Scaling::AtMost(if true_size > 0.99 { 1.0 } else { true_size }));
    let mut placed = vec![0; paper];
    for (format, shift) in formats.into_iter().zip(fitting.shifts) {
        let cropped = shift.min(0).unsigned_abs();
        let mut resampler =
            Resampler::new(format.width, format.height, fitting.scale, cropped..cropped + paper, Edges::Hard);
        job.start_page(Rows(resampler.height()))?;
        row.resize(format.width, 0);
        for _ in 0..format.height {
            spool.read_exact(&mut row).during("read the spooled raster")?;
            resampler.push(&row, &mut |row| {
                fit::place(row, shift.max(0), &mut placed);
                job.push_row(&placed)
            })?;
        }
        end_page(job)?;
    }
    Ok(())
}
