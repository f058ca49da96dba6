//! Self-contained pages. Users' text travels only as JSON, and the scripts set it only as text.

use super::{Facts, Show};
use crate::FlowGraph;
use serde_json::{Value, json};
use std::io::{self, Write};

/// What [`write_function`] needs. The page finds one block's frontier and branches from the trees
/// when it is clicked, since those of all blocks can be quadratic.
pub const NEEDS: [Show; 4] = [Show::Idom, Show::Phis, Show::Ipdom, Show::Loops];

const MAX_BLOCKS: usize = 5_000;
const MAX_EDGES: usize = 20_000;

#[derive(Clone, Copy)]
pub enum Page {
    Analysis,
    Passes,
}

impl Page {
    /// Each function's data goes between this and [`end`](Self::end).
    pub fn begin(self, out: &mut impl Write) -> io::Result<()> {
        let body = match self {
            Self::Analysis => include_str!("page/analysis.html"),
            Self::Passes => include_str!("page/passes.html"),
        };
        write!(
            out,
            "{}<style>\n{}</style>\n{body}",
            include_str!("page/head.html"),
            include_str!("page/style.css")
        )
    }

    pub fn end(self, out: &mut impl Write) -> io::Result<()> {
        let script = match self {
            Self::Analysis => concat!(
                include_str!("page/layout.js"),
                include_str!("page/analysis.js")
            ),
            Self::Passes => include_str!("page/passes.js"),
        };
        write!(
            out,
            "<script>\n{}{script}</script>\n</html>\n",
            include_str!("page/common.js")
        )
    }
}

fn write_data(data: &Value, out: &mut impl Write) -> io::Result<()> {
    // Without `<`, no name can end the element or open a comment.
    writeln!(
        out,
        r#"<script type="application/json">{}</script>"#,
        data.to_string().replace('<', "\\u003c")
    )
}

pub fn write_function(facts: &Facts, out: &mut impl Write) -> io::Result<()> {
    let flow = &facts.flow;
    let blocks = flow.blocks.len();
    let edges: usize = flow.ids().map(|id| flow.graph.successors(id).count()).sum();
    if blocks > MAX_BLOCKS || edges > MAX_EDGES {
        let notice = format!(
            "This graph is too large to draw: it has {blocks} blocks and {edges} edges, and the limits are \
             {MAX_BLOCKS} and {MAX_EDGES}. Use --format text or json."
        );
        return write_data(&json!({ "name": flow.name, "notice": notice }), out);
    }
    let data = function_data(facts).expect("the facts have all that the page needs");
    write_data(&data, out)
}

fn function_data(facts: &Facts) -> Option<Value> {
    let flow = &facts.flow;
    let tree = facts.dominators.as_ref()?;
    let post = facts.post_dominators.as_ref()?;
    let forest = facts.loops.as_ref()?;
    let phis = facts.phis()?;
    let block = |id| {
        json!({
            "name": flow.block(id),
            "code": flow.code(id),
            "successors": flow.graph.successors(id).collect::<Vec<_>>(),
            "idom": tree.idom(id),
            "ipdom": post.idom(id),
            "loop": forest.innermost(id).map(|inner| inner.header()),
        })
    };
    let loops = forest.loops().map(|found| {
        json!({
            "header": found.header(),
            "parent": found.parent().map(|parent| parent.header()),
            "depth": found.depth(),
            "irreducible": found.is_irreducible(),
        })
    });
    let variables = phis.zip(&flow.variables).map(
        |((name, phis), own)| json!({ "name": name, "definitions": own.definitions, "phis": phis }),
    );
    Some(json!({
        "name": flow.name,
        "blocks": flow.ids().map(block).collect::<Value>(),
        "order": tree.reverse_postorder().collect::<Value>(),
        "tree": tree.preorder().collect::<Value>(),
        "loops": loops.collect::<Value>(),
        "variables": variables.collect::<Value>(),
    }))
}

/// A function's text after one pass.
pub struct Stage {
    pub name: String,
    pub text: String,
}

pub fn write_stages(function: &str, stages: &[Stage], out: &mut impl Write) -> io::Result<()> {
    let stages: Value = stages
        .iter()
        .map(|stage| json!([stage.name, stage.text]))
        .collect();
    write_data(&json!({ "name": function, "stages": stages }), out)
}
