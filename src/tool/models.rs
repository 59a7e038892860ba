//! Implements `tillroll models`, which prints the catalogue as a list, as the docs' table or as JSON. All three come
//! from the built-in catalogue, so they show just what this version supports.

use serde::Serialize;

use super::{output, say};
use crate::{
    error::Result,
    printer::{Keyword, catalogue},
};

/// A model for programs. `docs/commands.md` promises these fields.
#[derive(Serialize)]
struct Described {
    id: &'static str,
    maker: &'static str,
    name: String,
    dialect: &'static str,
    width_dots: usize,
    dpi: usize,
    cuts: Vec<&'static str>,
    drawers: usize,
    graphics_modes: Vec<&'static str>,
    basis: &'static str,
}

/// Writes a line for each model.
pub fn list(as_table: bool) -> Result<()> {
    if as_table {
        say!("| Model | Printer | Head | Graphics modes | Rests on |\n|---|---|---|---|---|")?;
    }
    for model in catalogue::models() {
        let printer = model.printer()?;
        let cutter = if printer.cuts.is_empty() { "tear bar" } else { "cutter" };
        let modes: Vec<_> = printer.modes.iter().map(|mode| mode.keyword()).collect();
        let (id, name, modes) = (&model.id, model.full_name(), modes.join(", "));
        let head = format!("{} dots, {} dpi, {cutter}", printer.width.0, printer.dpi.0);
        if as_table {
            say!("| `{id}` | {name} | {head} | {modes} | {} |", model.basis)?;
        } else {
            say!("{id:<20} {name:<30} {head}; {modes}")?;
        }
    }
    Ok(())
}

/// Writes all the models as one JSON array.
pub fn list_as_json() -> Result<()> {
    let mut models = Vec::new();
    for model in catalogue::models() {
        let printer = model.printer()?;
        models.push(Described {
            id: &model.id,
            maker: &model.maker,
            name: model.full_name(),
            dialect: printer.dialect.keyword(),
            width_dots: printer.width.0,
            dpi: printer.dpi.0,
            cuts: printer.cuts.iter().map(|cut| cut.keyword()).collect(),
            drawers: printer.drawers,
            graphics_modes: printer.modes.iter().map(|mode| mode.keyword()).collect(),
            basis: &model.basis,
        });
    }
    output::json(&models)
}
