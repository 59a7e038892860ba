//! Takes a model, and gives the text of its PPD: identity, attributes, filters, page sizes and options. The PPD is all
//! that a filter knows of its printer, and all that a print dialog shows.

use super::{
    ATTRIBUTE_PREFIX, Printer,
    attributes::FORMAT_VERSION,
    catalogue::Model,
    choices,
    declaration::PpdOption,
    media::{self, PageSize},
};
use crate::{error::Result, limits};

/// The MIME pattern of the filter line that takes every other type. Older PPDs have no such line.
pub const ANY_TYPE: &str = "*/*";
/// Each type's filter. The first line to cover a type stands. These are `*cupsFilter` lines, which reach the printer
/// in one step and so win a tie with CUPS's stock filters and its raw path; `*cupsFilter2` lines take two, and lose.
const ROUTES: [(&str, &str); 4] = [
    ("application/vnd.cups-raster", "rastertotill"),
    ("image/pwg-raster", "rastertotill"),
    ("application/vnd.cups-command", "commandtotill"),
    (ANY_TYPE, "documenttotill"),
];

/// The model's whole PPD, which is the same text on every run.
pub fn write(model: &Model) -> Result<String> {
    let printer = model.printer()?;
    let mut lines = identity(model);
    lines.push(format!("*{ATTRIBUTE_PREFIX}FormatVersion: \"{FORMAT_VERSION}\""));
    lines.extend(model.ppd_attributes.iter().map(|(key, value)| format!("*{ATTRIBUTE_PREFIX}{key}: \"{value}\"")));
    lines.extend(filters());
    lines.extend(page_setup(&printer));
    for (title, options) in choices::groups(&printer).iter().filter(|(_, options)| !options.is_empty()) {
        lines.push(format!("*OpenGroup: {title}"));
        lines.extend(options.iter().flat_map(entry));
        lines.push(format!("*CloseGroup: {}", title.split('/').next().unwrap_or(title)));
    }
    Ok(lines.join("\n") + "\n")
}

fn identity(model: &Model) -> Vec<String> {
    let full_name = model.full_name();
    let short_name: String = full_name.chars().take(31).collect();
    // PCFileName must be a DOS name; the end of the ID is the part that differs between models.
    let letters = model.id.replace('-', "");
    let file_name = &letters[letters.len().saturating_sub(8)..];
    let header = format!(
        r#"*PPD-Adobe: "4.3"
*% Written by `make ppds` from models.toml. Licence: MIT OR Apache-2.0.
*FormatVersion: "4.3"
*FileVersion: "{FORMAT_VERSION}.0"
*LanguageVersion: English
*LanguageEncoding: ISOLatin1
*PCFileName: "{file_name}.ppd"
*Manufacturer: "{maker}"
*Product: "({name})"
*ModelName: "{full_name}"
*ShortNickName: "{short_name}"
*NickName: "{full_name}, Tillroll"
{device_id}*PSVersion: "(3010.000) 0"
*LanguageLevel: "3"
*ColorDevice: False
*DefaultColorSpace: Gray
*FileSystem: False
*Throughput: "30"
*LandscapeOrientation: Plus90
*TTRasterizer: Type42"#,
        maker = model.maker,
        name = model.name,
        device_id = model.device_ids.first().map(|id| format!("*1284DeviceID: \"{id}\"\n")).unwrap_or_default(),
    );
    vec![header]
}

fn filters() -> Vec<String> {
    let mut lines = vec![
        "*cupsVersion: 2.4".to_owned(),
        "*cupsManualCopies: True".to_owned(),
        // The socket backend would otherwise wait on an SNMP agent that these printers lack.
        "*cupsSNMPSupplies: False".to_owned(),
        "*cupsCommands: \"PrintSelfTestPage ReportStatus\"".to_owned(),
    ];
    lines.extend(ROUTES.map(|(source, filter)| format!("*cupsFilter: \"{source} 0 {filter}\"")));
    lines
}

fn page_setup(printer: &Printer) -> Vec<String> {
    let sizes = media::page_sizes(printer);
    let mut lines = Vec::new();
    for keyword in ["PageSize", "PageRegion"] {
        lines.push(format!("*OpenUI *{keyword}/Paper size: PickOne\n*OrderDependency: 10 AnySetup *{keyword}"));
        lines.extend(size_entries(&sizes, keyword, "<</PageSize[", "]/ImagingBBox null>>setpagedevice"));
        lines.push(format!("*CloseUI: *{keyword}"));
    }
    lines.extend(size_entries(&sizes, "ImageableArea", "0 0 ", ""));
    lines.extend(size_entries(&sizes, "PaperDimension", "", ""));
    lines.push(format!(
        r#"*MaxMediaWidth: "842"
*MaxMediaHeight: "{longest}"
*HWMargins: 0 0 0 0
*CustomPageSize True: "pop pop pop <</PageSize[5 -2 roll]/ImagingBBox null>>setpagedevice"
*ParamCustomPageSize Width: 1 points 36 842
*ParamCustomPageSize Height: 2 points 14 {longest}
*ParamCustomPageSize WidthOffset: 3 points 0 0
*ParamCustomPageSize HeightOffset: 4 points 0 0
*ParamCustomPageSize Orientation: 5 int 0 0
*OpenUI *Resolution/Resolution: PickOne
*OrderDependency: 10 AnySetup *Resolution
*DefaultResolution: {dpi}dpi
*Resolution {dpi}dpi/{dpi} dpi: "<</HWResolution[{dpi} {dpi}]/cupsBitsPerColor 8/cupsColorOrder 0/cupsColorSpace 0>>setpagedevice"
*CloseUI: *Resolution"#,
        longest = limits::DOCUMENT_LENGTH,
        dpi = printer.dpi.0,
    ));
    lines
}

/// A keyword's default, and its line for each size. The value is the size in points, between `before` and `after`.
fn size_entries(sizes: &[PageSize], keyword: &str, before: &str, after: &str) -> Vec<String> {
    let mut lines = vec![format!("*Default{keyword}: {}", media::DEFAULT_SIZE)];
    for PageSize { name, text, width, length, .. } in sizes {
        lines.push(format!("*{keyword} {name}/{text}: \"{before}{:.2} {:.2}{after}\"", width.0, length.0));
    }
    lines
}

fn entry(option: &PpdOption) -> Vec<String> {
    let PpdOption { name, text, choices, default, is_boolean } = option;
    let kind = if *is_boolean { "Boolean" } else { "PickOne" };
    let mut lines = vec![
        format!("*OpenUI *{name}/{text}: {kind}"),
        format!("*OrderDependency: 20 AnySetup *{name}"),
        format!("*Default{name}: {default}"),
    ];
    lines.extend(choices.iter().map(|(keyword, text)| format!("*{name} {keyword}/{text}: \"\"")));
    lines.push(format!("*CloseUI: *{name}"));
    lines
}
