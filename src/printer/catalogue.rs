//! Reads the known models from `ppd/models.toml`, and finds one by its name or by the ID that a printer reports. The
//! file is built into the tool, so setup and preview need no checkout.

use std::{collections::BTreeMap, error::Error, sync::LazyLock};

use serde::Deserialize;
use toml::{Table, Value};

use super::{Printer, attributes::Attributes};
use crate::error::{OptionsError, PrinterError, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    family: BTreeMap<String, Table>,
    model: Vec<Table>,
}

/// An entry, with its families' keys filled in.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    pub id: String,
    pub maker: String,
    pub name: String,
    /// What the entry rests on.
    pub basis: String,
    /// What its defaults only guess at and the full test page shows, in words for its owner.
    pub unconfirmed: Option<String>,
    /// The command set that the emulator holds it to.
    pub emulator: String,
    /// Its factory serial settings, as the options of a `serial:` URI.
    pub serial: String,
    /// IEEE 1284 IDs. The first goes into the PPD. A model that no ID would tell from another has none.
    pub device_ids: Vec<String>,
    /// If there are any, these words in an ID's model or description identify it instead.
    #[serde(default)]
    device_words: Vec<String>,
    #[serde(skip)]
    attributes: Attributes,
    /// The same attributes, as its PPD spells them.
    #[serde(skip)]
    pub ppd_attributes: Vec<(String, String)>,
}

/// Every model, in the file's order. The file is built in, so a fault in it stops the tests and `make ppds`, never a
/// user.
pub fn models() -> &'static [Model] {
    static MODELS: LazyLock<Vec<Model>> =
        LazyLock::new(|| parse(include_str!("../../ppd/models.toml")).unwrap_or_else(|error| panic!("{error}")));
    &MODELS
}

fn parse(text: &str) -> std::result::Result<Vec<Model>, PrinterError> {
    let file: File = toml::from_str(text).map_err(PrinterError::Catalogue)?;
    let mut models = Vec::new();
    for entry in file.model {
        let id = entry.get("id").and_then(Value::as_str).unwrap_or("with no id").to_owned();
        match Model::new(entry, file.family.clone()) {
            Ok(model) => models.push(model),
            Err(cause) => return Err(PrinterError::Model { model: id, cause: cause.to_string() }),
        }
    }
    Ok(models)
}

/// Finds a model by its ID, or by its name alone.
pub fn find(name: &str) -> Result<&'static Model> {
    let found =
        models().iter().find(|model| model.id.eq_ignore_ascii_case(name) || model.name.eq_ignore_ascii_case(name));
    found.ok_or_else(|| OptionsError::UnknownModel(name.to_owned()).into())
}

/// The model that an IEEE 1284 device ID belongs to.
pub fn identify(device_id: &str) -> Option<&'static Model> {
    let reported = field(device_id, ["MDL", "MODEL"]);
    let described = reported.clone() + &field(device_id, ["DES", "DESCRIPTION"]);
    models().iter().find(|model| {
        if model.device_words.is_empty() {
            !reported.is_empty() && model.device_ids.iter().any(|known| field(known, ["MDL", "MODEL"]) == reported)
        } else {
            model.device_words.iter().any(|word| described.contains(&word.to_ascii_lowercase()))
        }
    })
}

/// A field of a device ID, `squeezed`.
pub fn field(device_id: &str, keys: [&str; 2]) -> String {
    let fields = device_id.split(';').filter_map(|field| field.split_once(':'));
    let mut values = fields.filter(|(key, _)| keys.iter().any(|wanted| wanted.eq_ignore_ascii_case(key.trim())));
    values.next().map(|(_, value)| squeezed(value)).unwrap_or_default()
}

/// A name without the case, blanks and hyphens that makers vary.
pub fn squeezed(name: &str) -> String {
    name.to_ascii_lowercase().replace([' ', '-', '_'], "")
}

fn ppd_value(value: &Value) -> String {
    match value {
        Value::Array(words) => words.iter().map(ppd_value).collect::<Vec<_>>().join(" "),
        Value::Boolean(flag) => if *flag { "True" } else { "False" }.to_owned(),
        Value::Integer(number) => number.to_string(),
        Value::Table(range) => ["start", "end"].map(|end| range.get(end).map(ppd_value).unwrap_or_default()).join("-"),
        word => word.as_str().unwrap_or_default().to_owned(),
    }
}

impl Model {
    fn new(mut keys: Table, mut families: BTreeMap<String, Table>) -> std::result::Result<Model, Box<dyn Error>> {
        // Each family serves once, so a circle ends in an error.
        while let Some(like) = keys.remove("like") {
            let family = like.as_str().and_then(|name| families.remove(name));
            let family = family.ok_or_else(|| format!("`like` names no further family: {}", ppd_value(&like)))?;
            keys = family.into_iter().chain(keys).collect();
        }
        let (capitalised, rest): (Table, Table) =
            keys.into_iter().partition(|(key, _)| key.starts_with(char::is_uppercase));
        let ppd_attributes = capitalised.iter().map(|(key, value)| (key.clone(), ppd_value(value))).collect();
        let model = Model { attributes: capitalised.try_into()?, ppd_attributes, ..rest.try_into()? };
        model.printer()?;
        Ok(model)
    }

    /// The maker and the name, as the PPD's `*ModelName` has them.
    pub fn full_name(&self) -> String {
        format!("{} {}", self.maker, self.name)
    }

    /// What the model can do. Every entry was checked when the catalogue was read, so this fails for none of them.
    pub fn printer(&self) -> Result<Printer> {
        self.attributes.printer()
    }
}

/// The printer of a model that must exist.
#[cfg(test)]
pub fn printer(id: &str) -> Printer {
    find(id).unwrap().printer().unwrap()
}

/// The first of each set of models that differ only in name, which a test of their bytes need not repeat.
#[cfg(test)]
pub fn distinct() -> impl Iterator<Item = &'static Model> {
    let mut seen = std::collections::BTreeSet::new();
    models().iter().filter(move |model| seen.insert((&model.emulator, &model.ppd_attributes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_model_is_found_by_its_device_id() {
        assert!(models().len() >= 25);
        for model in models().iter().filter(|model| !model.device_ids.is_empty()) {
            assert_eq!(identify(&model.device_ids[0]).map(|found| &found.id), Some(&model.id));
        }
    }

    #[test]
    fn variants_have_their_own_heads_and_speeds() {
        for (id, width, dpi) in
            [("epson-tm-t20ii-42col", 546, 203), ("epson-tm-t70-203dpi", 576, 203), ("epson-tm-t70", 512, 180)]
        {
            assert_eq!((printer(id).width.0, printer(id).dpi.0), (width, dpi), "{id}");
        }
        assert!(find("epson-tm-t88iv").unwrap().serial.starts_with("baud=9600+"));
    }

    #[test]
    fn a_wrong_entry_is_named_with_its_key() {
        let acme = |line| {
            let models = include_str!("../../ppd/models.toml");
            let entry = "id = 'acme'\nlike = 'th230'\nname = 'R80'\ndevice_ids = []\nbasis = 'A guess'";
            parse(&format!("{models}[[model]]\n{entry}\n{line}")).map(|mut models| models.pop().unwrap())
        };
        assert_eq!(acme("Width = 512").unwrap().printer().unwrap().width.0, 512);
        for line in ["Width = '512'", "Width = 9", "Widht = 512", "Cuts = ['Half']", "maker = 1", "make = 'Acme'"] {
            let error = acme(line).unwrap_err().to_string();
            assert!(error.contains("acme") && error.contains(line.split(' ').next().unwrap()), "{error}");
        }
    }

    #[test]
    fn device_ids_as_printers_send_them_are_recognised() {
        for (device_id, expected) in [
            ("MFG: Wincor Nixdorf; CMD: ESC/POS; MDL: TH230;", Some("wincor-th230")),
            ("MFG:EPSON;CMD:ESC/POS;MDL:TM-T20III;CLS:PRINTER;", Some("epson-tm-t20iii")),
            ("MANUFACTURER:EPSON;MODEL:TM-T88VII;", Some("epson-tm-t88vii")),
            ("MFG:TransAct.;CMD:M280CL,IPCL;MDL:M280 PcOS;", Some("transact-itherm280")),
            ("MFG:Ithaca-Periph.;MDL:1000 PcOS;DES:Ithaca-Peripherals iTherm\u{ae} 280;", Some("transact-itherm280")),
            ("MFG:Ithaca-Periph.;MDL:1000 PcOS;DES:Ithaca-Peripherals POSjet 1000;", None),
            ("MFG:EPSON;MDL:Stylus Photo R300;", None),
            ("", None),
        ] {
            assert_eq!(identify(device_id).map(|model| model.id.as_str()), expected, "{device_id}");
        }
    }
}
