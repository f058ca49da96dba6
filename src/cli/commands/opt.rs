//! `lindom opt`: passes on lindom's IR or on CLIF.

use crate::cli::args::{CodeFormat, Opt};
use crate::cli::error::{Error, warn};
use crate::cli::output::Output;
use crate::cli::progress;
use crate::cranelift::SlotPromoter;
use crate::formats::{Fault, Format, Problem, Source, clif};
use crate::passes::Pipeline;
use crate::report::html::{self, Page};
use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

pub const PROMOTE_SLOTS: &str = "promote-slots";

/// What is noted between passes.
struct Log {
    keeps_text: bool,
    /// For each function, its name and its text at each stage.
    functions: Vec<(String, Vec<(String, String)>)>,
    times: Vec<(String, Duration)>,
    since: Instant,
}

impl Log {
    fn begin(&mut self, name: &str, func: &dyn Display) {
        progress::show(&format!("optimizing {name}"));
        self.functions.extend(
            self.keeps_text
                .then(|| (name.into(), vec![("input".into(), func.to_string())])),
        );
        self.since = Instant::now();
    }

    /// Call it as a pass ends. `check` does not count toward any pass's time.
    fn after<E>(
        &mut self,
        pass: &str,
        func: &dyn Display,
        check: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let elapsed = self.since.elapsed();
        match self.times.iter_mut().find(|entry| entry.0 == pass) {
            Some(entry) => entry.1 += elapsed,
            None => self.times.push((pass.into(), elapsed)),
        }
        check()?;
        if let Some((_, stages)) = self.functions.last_mut() {
            stages.push((pass.into(), func.to_string()));
        }
        self.since = Instant::now();
        Ok(())
    }
}

pub fn execute(args: &Opt) -> Result<(), Error> {
    let pipeline = super::pipeline(&args.passes);
    let is_for_clif = args
        .passes
        .split(',')
        .all(|name| [PROMOTE_SLOTS, "all", "none"].contains(&name.trim()));
    if pipeline.is_err() && !is_for_clif {
        return pipeline.map(drop);
    }
    progress::show(&format!("reading {}", args.file.display()));
    let source = Source::read(&args.file)?;
    let keeps_text = args.format == CodeFormat::Html;
    let mut log = Log {
        keeps_text,
        functions: Vec::new(),
        times: Vec::new(),
        since: Instant::now(),
    };
    let result = match Format::of(&source, args.reading.input_format)
        .map_err(|fault| source.error(fault))?
    {
        Format::Clif if is_for_clif => on_clif(args, &source, &mut log),
        Format::Clif => {
            return Err(Error::Usage(format!(
                "the only pass for CLIF is {PROMOTE_SLOTS}"
            )));
        }
        format => on_module(args, &source, format, pipeline?, &mut log),
    };
    let result = result.map_err(|fault| source.error(fault))?;

    let mut out = Output::open(args.output.as_deref())?;
    if keeps_text {
        Page::Passes.begin(&mut out)?;
        log.functions
            .iter()
            .try_for_each(|(name, stages)| html::write_stages(name, stages, &mut out))?;
        Page::Passes.end(&mut out)?;
    } else {
        write!(out, "{result}")?;
    }
    out.commit()?;
    progress::finish();
    for (pass, time) in log.times.iter().filter(|_| args.time_passes) {
        anstream::eprintln!("{:10.3} ms  {pass}", time.as_secs_f64() * 1e3);
    }
    Ok(())
}

fn on_module(
    args: &Opt,
    source: &Source,
    format: Format,
    mut pipeline: Pipeline,
    log: &mut Log,
) -> Result<Box<dyn Display>, Fault> {
    let mut module = format.module(source)?;
    for func in module.functions_mut() {
        log.begin(func.name(), func);
        pipeline.run_function(func, |pass, func| {
            log.after(pass, func, || {
                if args.verify_each {
                    func.verify()
                } else {
                    Ok(())
                }
            })
        })?;
    }
    Ok(Box::new(module))
}

/// The result keeps the file's header and `; run:` lines, so that it is still a filetest.
fn on_clif(args: &Opt, source: &Source, log: &mut Log) -> Result<Box<dyn Display>, Fault> {
    let (file, mut promoter) = (clif::File::parse(&source.text)?, SlotPromoter::new());
    let mut text = file.header.replace('\r', "");
    for (index, mut parsed) in file.functions.into_iter().enumerate() {
        // Cranelift's own filetests have functions that are invalid on purpose.
        let invalid = parsed.verify().err();
        let is_valid = invalid.is_none();
        if let Some(Fault { problem, offset }) = invalid {
            parsed.check_printable()?;
            warn(
                source,
                Fault {
                    problem: Problem::rule(format!("{problem}; it is left as it is")),
                    offset,
                },
            );
        }
        log.begin(&parsed.name(), &parsed.func);
        for _ in args
            .passes
            .split(',')
            .filter(|name| is_valid && name.trim() != "none")
        {
            promoter.run(&mut parsed.func);
            log.after(PROMOTE_SLOTS, &parsed.func, || {
                if args.verify_each {
                    parsed.verify()
                } else {
                    Ok(())
                }
            })?;
        }
        text += &format!(
            "{}{}{}",
            if index == 0 { "" } else { "\n" },
            parsed.func,
            parsed.commands
        );
    }
    Ok(Box::new(text))
}
