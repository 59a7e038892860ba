//! Takes a PDF's catalog, and says which of its layers (optional content groups) print. The library knows only which
//! are shown on a screen, so it is given a stand-in catalog in which the others are turned off.

use std::collections::BTreeSet;

use hayro_interpret::hayro_syntax::{
    Pdf,
    object::{Array, Dict, Name, ObjRef, dict::keys::*},
    xref::XRef,
};

/// The optional content groups of one document that do not print.
pub struct Layers {
    hidden: BTreeSet<(u32, i32)>,
    /// A file of no pages whose catalog turns those off. The library reads a layer's state from whichever catalog it is
    /// given, and goes by object numbers alone.
    stand_in: Pdf,
}

impl Layers {
    /// ISO 32000-1, 8.11.4.4: a group's own state for printing overrides the default configuration.
    pub fn for_print(catalog: &Dict) -> Layers {
        let properties = catalog.get::<Dict>(OCPROPERTIES).unwrap_or_default();
        let configuration = properties.get::<Dict>(D).unwrap_or_default();
        let (on, off) = (references(&configuration, ON), references(&configuration, OFF));
        let starts_off = configuration.get::<Name>(BASE_STATE).as_deref() == Some(OFF);
        let mut hidden: BTreeSet<_> = off.into_iter().collect();
        if starts_off {
            hidden.extend(references(&properties, OCGS).into_iter().filter(|group| !on.contains(group)));
        }
        for group in properties.get::<Array>(OCGS).iter().flat_map(|groups| groups.iter::<Dict>()) {
            let state =
                group.get::<Dict>(b"Usage").and_then(|usage| usage.get::<Dict>(b"Print")?.get::<Name>(b"PrintState"));
            match (group.obj_id().map(|id| (id.obj_number, id.gen_number)), state.as_deref()) {
                (Some(id), Some(ON)) => hidden.remove(&id),
                (Some(id), Some(OFF)) => hidden.insert(id),
                _ => false,
            };
        }
        let list: String = hidden.iter().map(|(number, generation)| format!("{number} {generation} R ")).collect();
        let file = format!(
            "%PDF-1.5\n1 0 obj<</Type/Catalog/Pages 2 0 R/OCProperties<</D<</OFF[{list}]>>>>>>endobj\n\
             2 0 obj<</Type/Pages/Kids[]/Count 0>>endobj\ntrailer<</Root 1 0 R>>\n"
        );
        Layers { hidden, stand_in: Pdf::new(file.into_bytes()).expect("the stand-in is a PDF") }
    }

    /// What to give the library in place of the document's own table.
    pub fn xref(&self) -> &XRef {
        self.stand_in.xref()
    }

    /// Whether an annotation is in no layer, or in one that prints.
    pub fn prints(&self, annotation: &Dict) -> bool {
        let Some(layer) = annotation.get::<Dict>(OC) else { return true };
        let is_membership = layer.get::<Name>(TYPE).as_deref() == Some(OCMD);
        let groups = if is_membership { references(&layer, OCGS) } else { references(annotation, OC) };
        let shown = groups.iter().filter(|group| !self.hidden.contains(group)).count();
        match layer.get::<Name>(P).as_deref() {
            _ if groups.is_empty() => true,
            Some(b"AllOn") => shown == groups.len(),
            Some(b"AnyOff") => shown < groups.len(),
            Some(b"AllOff") => shown == 0,
            _ => shown > 0,
        }
    }
}

/// The objects that an entry lists, or the one that it names.
fn references(dict: &Dict, key: &[u8]) -> Vec<(u32, i32)> {
    let numbers = |reference: ObjRef| (reference.obj_number, reference.gen_number);
    match dict.get::<Array>(key) {
        Some(list) => list.raw_iter().filter_map(|entry| entry.as_obj_ref()).map(numbers).collect(),
        None => dict.get_ref(key).map(numbers).into_iter().collect(),
    }
}
