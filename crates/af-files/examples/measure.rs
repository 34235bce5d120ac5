//! Prints the measures of atrial signals that were extracted in some other way, as one line of JSON
//! for each file.
//!
//! ```sh
//! cargo run --example measure -- atrial.csv more.mat
//! ```

use af_extract::{Extractor, Options};
use af_files::{Input, Selection};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut extractor = Extractor::new(Options::default());
    for path in std::env::args_os().skip(1) {
        let mut input = Input::open(path, &Selection::default())?;
        let found = extractor.measure(&input.read(0..input.sample_count())?)?;
        let json = serde_json::json!({"overall": found.measures, "per_lead": found.lead_measures});
        println!("{json}");
    }
    Ok(())
}
