//! Makes a module of each example of docs/rust.md. As doc tests they would need hidden lines to
//! make their files, which show wherever the page is read as plain Markdown.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

const PAGE: &str = "../../docs/rust.md";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={PAGE}");
    // The Python source distribution holds the workspace without the docs.
    let page = fs::read_to_string(PAGE).unwrap_or_default();
    let (mut modules, mut list) = (String::new(), String::new());
    for (index, rest) in page.split("```rust").skip(1).enumerate() {
        let (code, _) = rest.split_once("```").ok_or("an example does not end")?;
        modules += &format!("mod example_{index} {{{code}");
        modules += "pub(crate) const MAIN: crate::Example = main;\n}\n";
        list += &format!("example_{index}::MAIN, ");
    }
    let source = format!("{modules}const EXAMPLES: &[Example] = &[{list}];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("examples.rs"), source)?)
}
