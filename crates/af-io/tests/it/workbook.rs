//! The parts of an Excel workbook, which the fuzzer uses too.

/// The members of the archive whose sheets are these.
pub(crate) fn members(sheets: &[&[u8]]) -> Vec<(String, Vec<u8>)> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let each = |part: &dyn Fn(usize) -> String| (1..=sheets.len()).map(part).collect::<String>();
    let names = each(&|n| format!(r#"<sheet name="Jane Roe {n}" sheetId="{n}" r:id="r{n}"/>"#));
    let links = each(&|n| {
        format!(
            r#"<Relationship Id="r{n}" Type="{KINDS}/worksheet" Target="worksheets/s{n}.xml"/>"#
        )
    });
    let root =
        format!(r#"<Relationship Id="r" Type="{KINDS}/officeDocument" Target="xl/workbook.xml"/>"#);
    let fixed = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{KINDS}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
    ];
    let sheets =
        (1..).zip(sheets).map(|(n, sheet)| (format!("xl/worksheets/s{n}.xml"), sheet.to_vec()));
    fixed.into_iter().map(|(name, text)| (name.to_owned(), text.into())).chain(sheets).collect()
}
