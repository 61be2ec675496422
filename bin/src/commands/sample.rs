//! `pasp sample`.

use std::path::PathBuf;

use pasp::SampleOptions;

use crate::arguments::Input;
use crate::context::Context;
use crate::exit::Failure;
use crate::files;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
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
        let (program, mut options) = (self.input.read(&context.monitor)?, SampleOptions::default());
        (
            options.count,
            options.observe,
            options.hide,
            options.settings,
        ) = (self.count, self.observe, self.hide, context.settings());
        let sampled = program.sample(&options)?;
        let text = || {
            let rows: Vec<String> = sampled
                .interpretations
                .iter()
                .filter_map(|row| serde_json::to_string(row).ok())
                .collect();
            format!("{{\"interpretations\": [\n{}\n]}}\n", rows.join(",\n"))
        };
        context.report(&sampled, &sampled.warnings, || {
            if self.output.is_some() {
                String::new()
            } else {
                text()
            }
        })?;
        self.output
            .iter()
            .try_for_each(|path| files::write(path, &text()))
    }
}
