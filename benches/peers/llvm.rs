//! LLVM, through the driver in `llvm.cpp`. The driver times itself, so the pipe costs nothing.

use crate::support::race::Entrant;
use lindom::{FlowGraph, Graph};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

pub struct Llvm(PathBuf);

impl Llvm {
    /// Compiles the driver, if LLVM 22's headers and a C++ compiler are installed.
    pub fn build() -> Option<Self> {
        let llvm = Self::compile();
        if llvm.is_none() {
            eprintln!("LLVM is left out: it needs llvm-22-dev and a C++ compiler");
        }
        llvm
    }

    fn compile() -> Option<Self> {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/llvm.cpp");
        let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join("llvm-driver");
        let config = Command::new("llvm-config-22")
            .args(["--cxxflags", "--ldflags", "--libs"])
            .output()
            .ok()?;
        let modified = |path: &Path| path.metadata().and_then(|data| data.modified()).ok();
        if modified(&binary) <= modified(&source) {
            let mut compiler = Command::new("c++");
            compiler
                .args(["-O3", "-DNDEBUG", "-w", "-o"])
                .args([&binary, &source]);
            compiler.args(String::from_utf8_lossy(&config.stdout).split_whitespace());
            compiler.status().ok().filter(|status| status.success())?;
        }
        Some(Self(binary))
    }

    pub fn start(&self, graphs: &[Graph]) -> Driver {
        let mut child = Command::new(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut driver = Driver {
            answers: BufReader::new(child.stdout.take().unwrap()),
            child,
        };
        for graph in graphs {
            let lists = (0..graph.node_count() as u32).map(|v| graph.successors(v).collect());
            driver.ask(&format!("graph {}", encode(&lists.collect::<Vec<_>>())));
        }
        driver
    }
}

/// Lists as the driver reads them: each count before its items.
pub fn encode(lists: &[Vec<u32>]) -> String {
    let mut words = vec![lists.len().to_string()];
    for list in lists {
        words.push(list.len().to_string());
        words.extend(list.iter().map(u32::to_string));
    }
    words.join(" ")
}

pub struct Driver {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Driver {
    pub fn ask(&mut self, command: &str) -> Vec<i64> {
        self.child
            .stdin
            .as_ref()
            .unwrap()
            .write_all(format!("{command}\n").as_bytes())
            .unwrap();
        let mut line = String::new();
        assert!(
            self.answers.read_line(&mut line).unwrap() > 0,
            "the LLVM driver died"
        );
        line.split_whitespace()
            .map(|word| word.parse().unwrap())
            .collect()
    }

    pub fn into_contender<'a>(mut self, command: &'static str) -> Entrant<'a> {
        Entrant {
            name: "llvm".into(),
            pass: Box::new(move || self.ask(command)[0] as f64),
        }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        // This closes its input first, which ends it.
        _ = self.child.wait();
    }
}
