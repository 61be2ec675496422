//! `pasp sample`.

use std::path::PathBuf;

use pasp::{SampleOptions, Sampled};

use crate::arguments::Intervened;
use crate::context::Context;
use crate::exit::Failure;
use crate::files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Intervened,
    /// How many interpretations to draw [default: 100]
    #[arg(short = 'n', long, visible_alias = "samples", value_name = "N")]
    count: Option<usize>,
    /// Observe only this predicate, as NAME or NAME/ARITY; repeatable [default: all]
    #[arg(long, value_name = "PREDICATE")]
    observe: Vec<String>,
    /// Leave each atom unobserved with this chance
    #[arg(long, value_name = "P", default_value_t = 0.0)]
    hide: f64,
    /// Write the interpretations to a file
    #[arg(short, long, value_name = "FILE", value_parser = files::writable)]
    output: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self, context: &Context) -> Result<(), Failure> {
        let program = self.input.read(&context.monitor)?;

        let mut options = SampleOptions::default();
        options.count = self.count;
        options.observe = self.observe;
        options.hide = self.hide;
        options.settings = context.settings();
        let sampled = program.sample(&options)?;

        match &self.output {
            Some(path) => {
                context.report(&sampled, &sampled.warnings, String::new)?;
                files::write(path, &data_file(&sampled))
            }
            None => context.report(&sampled, &sampled.warnings, || data_file(&sampled)),
        }
    }
}

/// JSON with one interpretation on each line.
fn data_file(sampled: &Sampled) -> String {
    let rows: Vec<String> = sampled
        .interpretations
        .iter()
        .map(|row| serde_json::to_string(row).expect("lists of names are valid JSON"))
        .collect();
    format!("{{\"interpretations\": [\n{}\n]}}\n", rows.join(",\n"))
}
