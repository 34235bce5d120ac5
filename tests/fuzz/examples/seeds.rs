//! Writes the fixtures of af-io's tests into `corpus/TARGET/`.

#[path = "../../../crates/af-io/tests/it/fixtures.rs"]
mod fixtures;

use afx_fuzz::{SEPARATOR, WFDB_FILES};

fn main() -> std::io::Result<()> {
    let more = [
        ("wfdb", fixtures::wfdb_segments()),
        ("annotations", vec![("r", fixtures::annotations())]),
    ];
    for (index, (target, files)) in fixtures::all().into_iter().chain(more).enumerate() {
        let content =
            |name| files.iter().find(|file| file.0 == name).map_or(&[][..], |file| &file.1);
        let bytes = if target == "wfdb" {
            WFDB_FILES.map(content).join(&SEPARATOR)
        } else {
            files[0].1.clone()
        };
        std::fs::create_dir_all(format!("corpus/{target}"))?;
        std::fs::write(format!("corpus/{target}/seed-{index}"), bytes)?;
    }
    Ok(())
}
