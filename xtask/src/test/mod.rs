//! Every test, in groups. A group whose tools are missing is skipped, or fails in CI; one whose
//! public data is missing is skipped there too. The summary names whatever was skipped.

mod crates;
mod foreign;
mod native;
pub(crate) mod released;
mod scripts;
mod stage;

use std::env;
use std::time::Instant;

use anyhow::{Result, ensure};

use self::stage::Stage;
use crate::data::{self, NoData};
use crate::tools::Missing;
use crate::{abi, figures, header};

type Group = fn(&Stage) -> Result<()>;

const GROUPS: &[(&str, Group)] = &[
    ("rust", crates::tests),
    ("header", |_| header::check()),
    ("abi", |_| linux().and_then(|()| abi::check())),
    ("exports", native::exports),
    ("c", native::c),
    ("valgrind", native::valgrind),
    ("pkg-config", native::pkg_config),
    ("cmake", native::cmake),
    ("octave", scripts::octave),
    ("matlab-build", scripts::matlab_build),
    ("python", scripts::python),
    ("python-build", scripts::python_build),
    ("manual", scripts::manual),
    ("wine", foreign::wine),
    ("qemu", foreign::qemu),
    ("released-rust", |stage| released::check(stage, &["rust"])),
    ("released-program", |stage| released::check(stage, &["program", "codes"])),
    ("released-c", |stage| released::check(stage, &["c"])),
    ("released-matlab", |stage| released::check(stage, &["matlab"])),
    ("released-python", |stage| released::check(stage, &["python"])),
    ("figures", |_| data::require_documented().and_then(|()| figures::script("held", &[]))),
    ("publish", |_| crates::publish()),
    ("cargo-install", crates::install),
    ("af-bss-alone", crates::af_bss_alone),
];

fn linux() -> Result<()> {
    let remedy = "this group knows only ELF and the GNU tools".to_owned();
    ensure!(cfg!(target_os = "linux"), Missing { what: "Linux".to_owned(), remedy });
    Ok(())
}

pub(crate) fn run(names: &[&str]) -> Result<()> {
    let known: Vec<_> = GROUPS.iter().map(|(name, _)| *name).collect();
    ensure!(names.iter().all(|name| known.contains(name)), "the groups are {}", known.join(", "));
    let may_skip = env::var_os("CI").is_none_or(|value| value.is_empty());
    let (stage, mut report) = (Stage::new()?, String::new());
    let (mut passed, mut failed, mut skipped, mut in_part) = (0, 0, 0, 0);
    for (name, group) in GROUPS.iter().filter(|(name, _)| names.is_empty() || names.contains(name))
    {
        println!("== {name}");
        let start = Instant::now();
        let (count, outcome) = match group(&stage) {
            Ok(()) => (&mut passed, format!("ok, in {} s", start.elapsed().as_secs())),
            Err(error) if error.is::<NoData>() || may_skip && error.is::<Missing>() => {
                (&mut skipped, format!("SKIPPED, as {error}"))
            }
            Err(error) => (&mut failed, format!("FAILED: {error:#}")),
        };
        *count += 1;
        println!("{outcome}");
        report += &format!("{name:18}{}\n", outcome.lines().next().unwrap_or_default());
        let skips = stage.skips.take();
        in_part += usize::from(!skips.is_empty());
        report.extend(skips.iter().map(|why| format!("{:18}SKIPPED in part, as {why}\n", "")));
    }
    println!(
        "\n{report}\ngroups: {passed} passed, {failed} failed, {skipped} skipped, {in_part} skipped in part"
    );
    ensure!(failed == 0, "tests failed");
    Ok(())
}
