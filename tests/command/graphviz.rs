//! The DOT reader against Graphviz's own, on random files. This needs `gvpr`, so it runs only with
//! `--ignored`.

use crate::support::command;
use fastrand::Rng;
use std::fmt::Write;
use std::process::Command;

const NAMES: [&str; 12] = [
    "a",
    "b",
    "c",
    "d",
    "\"a\"",
    "1.5",
    r#""a\b""#,
    r#""a\\b""#,
    r#""a\"b""#,
    "\"a\\\nb\"",
    r#""a" + "b""#,
    "\"node\"",
];

const STYLES: [&str; 4] = [
    "style=invis",
    "style=\"\"",
    "style=\"bold,invis\"",
    "color=red",
];

/// Prints each graph as lines: its name, its nodes and its visible edges.
const LIST: &str = r#"
    BEG_G { print("graph"); }
    N { print($.name); }
    E [!hasAttr($, "style") || index($.style, "invis") < 0] { print($.tail.name, " -> ", $.head.name); }
"#;

struct Generator {
    rng: Rng,
    text: String,
    is_strict: bool,
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) {
        self.text += choices[self.rng.usize(..choices.len())];
        self.text += " ";
    }

    fn graph(&mut self) {
        self.is_strict = self.rng.bool();
        self.text += if self.is_strict {
            "strict digraph { a; "
        } else {
            "digraph { a; "
        };
        self.statements(0);
        self.text += "}\n";
    }

    fn statements(&mut self, depth: usize) {
        for _ in 0..self.rng.usize(1..6 - depth) {
            if self.rng.u8(..5) == 0 {
                self.text += "edge [";
                self.pick(&STYLES);
                self.text += "]";
            } else {
                self.edges(depth);
            }
            self.pick(&[";", "\n", "; /* } */", "// }\n"]);
        }
    }

    fn edges(&mut self, depth: usize) {
        self.end(depth);
        for _ in 0..self.rng.usize(..3) {
            self.text += "-> ";
            self.end(depth);
        }
        if self.rng.u8(..3) == 0 {
            self.text += "[";
            self.pick(&STYLES);
            if !self.is_strict {
                self.pick(&["", "key=k"]);
            }
            self.text += "]";
        }
    }

    fn end(&mut self, depth: usize) {
        if depth < 3 && self.rng.u8(..3) == 0 {
            self.pick(&["{", "subgraph {", "subgraph s {", "subgraph t {"]);
            self.statements(depth + 1);
            self.text += "} ";
            return;
        }
        self.pick(&NAMES);
        self.pick(&["", "", "", ":p", ", d"]);
    }
}

/// The nodes and edges of each graph, sorted.
fn graphs(listing: &str) -> Vec<Vec<&str>> {
    let mut graphs = Vec::new();
    for graph in listing.split("graph\n").skip(1) {
        let mut lines: Vec<_> = graph.lines().collect();
        lines.sort_unstable();
        graphs.push(lines);
    }
    graphs
}

/// Turns lindom's drawing of the flow graphs into the form of [`LIST`].
fn listing(drawing: &str) -> String {
    // These names need no escapes but those that DOT shares with JSON.
    let unquote = |id: &str| match id.strip_prefix('<') {
        Some(rest) => rest.trim_end_matches('>').to_owned(),
        None => serde_json::from_str(id).unwrap(),
    };
    let mut listing = String::new();
    for line in drawing.lines().map(str::trim) {
        if line.starts_with("digraph") {
            listing += "graph\n";
        } else if let Some((node, _)) = line.split_once(" [label") {
            writeln!(listing, "{}", unquote(node)).unwrap();
        } else if let Some((from, to)) = line.trim_end_matches(';').split_once(" -> ") {
            writeln!(listing, "{} -> {}", unquote(from), unquote(to)).unwrap();
        }
    }
    listing
}

#[test]
#[ignore = "needs Graphviz"]
fn random_files_have_the_nodes_and_edges_that_graphviz_finds() {
    let mut generator = Generator {
        rng: Rng::with_seed(91),
        text: String::new(),
        is_strict: false,
    };
    let mut texts = Vec::new();
    for _ in 0..2000 {
        generator.graph();
        texts.push(std::mem::take(&mut generator.text));
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, texts.concat()).unwrap();
    let path = file.path().to_str().unwrap();

    let theirs = Command::new("gvpr").args([LIST, path]).output().unwrap();
    let theirs = String::from_utf8(theirs.stdout).unwrap();
    let ours = listing(&command::lindom(&["analyze", path, "--format", "dot"], "").success());
    let ours = graphs(&ours);
    let theirs = graphs(&theirs);
    assert_eq!([ours.len(), theirs.len()], [texts.len(); 2]);
    for ((ours, theirs), text) in ours.iter().zip(&theirs).zip(&texts) {
        assert_eq!(ours, theirs, "{text}");
    }
}
