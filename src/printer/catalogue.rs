//! The known models, from `ppd/models.toml`, which is built into the tool so that it needs no checkout.

use std::sync::LazyLock;

use toml::{Table, Value};

use super::Printer;
use crate::error::{OptionsError, Result};

#[derive(Debug)]
pub struct Model {
    pub id: String,
    pub maker: String,
    pub name: String,
    /// What the entry rests on.
    pub basis: String,
    /// The command set that the emulator holds it to.
    pub emulator: String,
    /// Its factory serial settings, as the options of a `serial:` URI.
    pub serial: String,
    /// IEEE 1284 IDs. The first goes into the PPD.
    pub device_ids: Vec<String>,
    device_words: Vec<String>,
    pub attributes: Vec<(String, String)>,
}

pub fn models() -> &'static [Model] {
    static MODELS: LazyLock<Vec<Model>> = LazyLock::new(|| {
        let file: Table = include_str!("../../ppd/models.toml").parse().expect("the built-in model list is valid TOML");
        let entries = file.get("model").and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_table);
        entries.map(|entry| Model::from_entry(&with_inherited_keys(entry, &file))).collect()
    });
    &MODELS
}

/// Finds a model by its ID, or by its name alone.
pub fn find(name: &str) -> Result<&'static Model> {
    let named = |model: &&Model| model.id.eq_ignore_ascii_case(name) || model.name.eq_ignore_ascii_case(name);
    let unknown = || OptionsError::UnknownModel(name.to_owned()).into();
    models().iter().find(named).ok_or_else(unknown)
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

/// A field of a device ID, without the case, blanks and hyphens that makers vary.
fn field(device_id: &str, keys: [&str; 2]) -> String {
    let fields = device_id.split(';').filter_map(|field| field.split_once(':'));
    let mut values = fields.filter(|(key, _)| keys.iter().any(|wanted| wanted.eq_ignore_ascii_case(key.trim())));
    values.next().map(|(_, value)| value.to_ascii_lowercase().replace([' ', '-', '_'], "")).unwrap_or_default()
}

fn with_inherited_keys(entry: &Table, file: &Table) -> Table {
    let family = entry.get("like").and_then(|name| file.get("family")?.get(name.as_str()?)?.as_table());
    let mut keys = family.map(|family| with_inherited_keys(family, file)).unwrap_or_default();
    keys.extend(entry.clone());
    keys
}

impl Model {
    fn from_entry(entry: &Table) -> Model {
        let string = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let text = |key| entry.get(key).map(string).unwrap_or_default();
        let list = |key| entry.get(key).and_then(Value::as_array).into_iter().flatten().map(string).collect();
        let attributes = entry.iter().filter(|(key, _)| key.starts_with(|first: char| first.is_ascii_uppercase()));
        Model {
            id: text("id"),
            maker: text("maker"),
            name: text("name"),
            basis: text("basis"),
            emulator: text("emulator"),
            serial: text("serial"),
            device_ids: list("device_ids"),
            device_words: list("device_words"),
            attributes: attributes.map(|(key, value)| (key.clone(), string(value))).collect(),
        }
    }

    pub fn full_name(&self) -> String {
        format!("{} {}", self.maker, self.name)
    }

    pub fn printer(&self) -> Result<Printer> {
        Printer::from_attributes(&|name| {
            self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.clone())
        })
    }
}

#[cfg(test)]
pub fn printer(id: &str) -> Printer {
    find(id).unwrap().printer().unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_complete() {
        assert!(models().len() >= 25);
        for model in models() {
            for text in [&model.id, &model.maker, &model.name, &model.basis, &model.emulator, &model.serial] {
                assert!(!text.is_empty(), "{model:?}");
            }
            assert_eq!(identify(&model.device_ids[0]).map(|found| &found.id), Some(&model.id));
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
