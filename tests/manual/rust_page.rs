//! The examples of docs/rust.md, run as they are written, among the files that they name.

use std::error::Error;
use std::{env, fs};

use af_sim::Simulation;

type Example = fn() -> Result<(), Box<dyn Error>>;

include!(concat!(env!("OUT_DIR"), "/examples.rs"));

/// This is the only test here, since it changes the folder of the process.
#[test]
fn the_examples_run() -> Result<(), Box<dyn Error>> {
    let (before, folder) = (env::current_dir()?, tempfile::tempdir()?);
    env::set_current_dir(&folder)?;
    fs::create_dir("cohort")?;
    for (file, duration_s) in [("ecg.hea", 10.0), ("cohort/a.hea", 10.0), ("holter.hea", 40.0)] {
        let mut simulation = Simulation::default();
        simulation.duration_s = duration_s;
        af_io::write(file, &simulation.run()?.recording)?;
    }

    for example in EXAMPLES {
        example()?;
    }
    assert!(fs::read_to_string("ecg.html")?.contains("Verdict"));
    assert_eq!(af_io::read("atrial.hea", &Default::default())?.duration_s(), 40.0);
    assert!(fs::read_to_string("table.csv")?.contains("a.hea,good"));
    Ok(env::set_current_dir(before)?)
}
