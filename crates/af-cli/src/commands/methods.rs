use af_extract::{Method, Parameter};
use af_files::words::count;
use clap::Args;
use serde_json::{Value, json};

use crate::console::{self, columns};
use crate::failure::Result;

#[derive(Debug, Args)]
pub(crate) struct Methods {
    /// Describe this method and its options
    #[arg(value_parser = Method::find)]
    method: Option<&'static Method>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Methods {
    pub(crate) fn run(self) -> Result {
        match (self.method, self.json) {
            (None, false) => console::print(&list()),
            (Some(method), false) => console::print(&describe(method)),
            (Some(method), true) => console::print_json(&to_json(method)),
            (None, true) => console::print_json(&json!({
                "default": Method::default_method().name(),
                "methods": Method::all().iter().map(to_json).collect::<Value>(),
            })),
        }
    }
}

fn list() -> String {
    let row = |method: &Method| vec![method.name().to_owned(), method.help().to_owned()];
    format!(
        "{}\nThe default is {}. `afx methods METHOD` gives a method's source and options.",
        columns(Method::all().iter().map(row)),
        Method::default_method().name()
    )
}

fn describe(method: &Method) -> String {
    let mut needs = count(method.fewest_leads(), "independent lead");
    if method.fewest_beats() > 0 {
        needs += &format!(" and {}", count(method.fewest_beats(), "beat"));
    }
    let option = |it: &Parameter| {
        format!("  {}={}  ({})\n      {}\n", it.name, it.default, it.values, it.help)
    };
    format!(
        "{}: {}\nSource: {}\nNeeds at least {needs}.\n\nOptions for --set, with their defaults:\n{}",
        method.name(),
        method.help(),
        method.reference(),
        method.parameters().map(option).collect::<String>()
    )
}

fn to_json(method: &Method) -> Value {
    let option = |it: &Parameter| json!({"name": it.name, "default": it.default, "values": it.values.to_string(), "help": it.help});
    json!({
        "name": method.name(),
        "help": method.help(),
        "reference": method.reference(),
        "fewest_leads": method.fewest_leads(),
        "fewest_beats": method.fewest_beats(),
        "options": method.parameters().map(option).collect::<Value>(),
    })
}
