//! Each reader on small inputs, right and wrong, and on seeded mutations of them.

use super::{Format, Options};
use crate::FlowGraph;
use crate::formats::Source;

/// Each function as `name: block>successor,successor ...`, with the entry marked, or the error.
fn read(format: Format, bytes: &[u8]) -> Result<String, String> {
    let source =
        Source::from_bytes("t".as_ref(), bytes.into()).map_err(|error| error.to_string())?;
    let mut functions = Vec::new();
    for flow in format.flows(
        &source,
        Options {
            with_code: true,
            unverified: false,
        },
    ) {
        let flow = flow.map_err(|fault| source.error(fault).to_string())?;
        let blocks = flow.ids().map(|id| {
            let targets: Vec<_> = flow.graph.successors(id).map(|to| flow.block(to)).collect();
            let mark = if id > 0 && flow.graph.entry() == Some(id) {
                "*"
            } else {
                ""
            };
            format!("{mark}{}>{}", flow.block(id), targets.join(","))
        });
        functions.push(format!(
            "{}: {}",
            flow.name,
            blocks.collect::<Vec<_>>().join(" ")
        ));
    }
    Ok(functions.join(" | "))
}

const GOOD: &[(Format, &str, &str)] = &[
    (
        Format::Cfg,
        "a -> b c # x\nb ->\na -> a\ndef x: b c",
        "main: a>b,c,a b> c>",
    ),
    (
        Format::Cfg,
        "graph g\ndef a:b: def\ngraph -> def\ngraph h\nä->x",
        "g: graph>def def> | h: ä>x x>",
    ),
    (
        Format::Ir,
        "declare %g(f64)\nfunction %\"f g\"(i64) {\nvar v: f64\na(x: i64):\nswitch x, b, [\nc(x),\n]\nb:\ny = read v\ncall %g(y)\ntrap\nc(z: i64):\nreturn\n}",
        "f g: a>b,c b> c>",
    ),
    (
        Format::Bril,
        "@main(p: ptr<ptr<int>>) {\n.top: c: char = const '#'; t = ceq c c; br t .top .end; nop; .end: }",
        "main: entry>top top>top,end block0>end end>",
    ),
    (
        Format::Bril,
        r#"{"functions":[{"name":"f","type":"float","instrs":[{"label":"a"},{"op":"const","dest":"x","type":"float","value":1},{"op":"jmp","labels":["b"]},{"label":"b"},{"op":"ret","args":["x"]}]}]}"#,
        "f: a>b b>",
    ),
    (
        Format::Clif,
        "test run\nset x=1\ntarget s390x ; é\nfunction %f(i32) {\nblock3(v0: i32):\nbr_table v0, block1, [block1]\nblock1:\nreturn\n}",
        "f: block3>block1,block1 block1>",
    ),
    (
        Format::Llvm,
        "@s = constant [8 x i8] c\"define {\"\ndefine { i1 } @\"a\\22b\"(%T, i1 %1, i8 %x, ...) prefix { i8 } { i8 0 } {\n\
         #dbg_value(i1 %1, !DIExpression(a: 1))\n br i1 %1, label %\"x y\", label %3\n\"x y\": ; br label %9\n\
         switch i8 %x, label %3 [\n i8 0, label %\"3\"\n ]\n ret { i1 } undef\n\"3\":\n unreachable\n uselistorder label %3, { 1, 0 }\n}",
        "a\"b: 2>x y,3 x y>3,\"3\" 3> \"3\">",
    ),
    (
        Format::Llvm,
        "define void @f() personality ptr @p {\ne:\n invoke void @g()\n to label %r unwind label %s\n\
         s:\n %c = catchswitch within none [label %h] unwind label %u\nh:\n %p = catchpad within %c []\n catchret from %p to label %r\n\
         u:\n %q = cleanuppad within none []\n cleanupret from %q unwind to caller\n\
         r:\n callbr void asm \"label %e\", \"!i\"() to label %i [label %r]\ni:\n indirectbr ptr null, [label %r, label %i]\n}",
        "f: e>r,s s>h,u h>r u> r>i,r i>r,i",
    ),
    (
        Format::Dot,
        "/* c */ strict DiGraph g { rankdir=LR; node [a=b] b:p:n -> { c; \"d\\\"\" + \"e\" } -> f [x=<<b>y</b>>]\n# c\n a -> b // c\n -1.5 -> a [style=invis] }",
        "g: b>c,d\"e c>f d\"e>f f> *a>b -1.5>",
    ),
    (
        Format::Dot,
        "digraph { a, b -> subgraph s { c } subgraph s { d } -> a; edge [style=invis]; a -> e }",
        "main: a>c *b>c c>a d>a e>",
    ),
    (
        Format::Dot,
        "digraph x { subgraph cluster_f { fn_0_basic_block_0 -> fn_0_basic_block_1 } subgraph cluster_g { fn_1_basic_block_0 [label=\"{a\\l|<p>b}\"] } }",
        "f: fn_0_basic_block_0>fn_0_basic_block_1 fn_0_basic_block_1> | g: fn_1_basic_block_0>",
    ),
];

const BAD: &[(Format, &[u8], &str)] = &[
    (
        Format::Cfg,
        b"a -> b\nb c",
        "t:2:3: expected `->` after the node, found `c`",
    ),
    (Format::Cfg, b"a -> b -> c", "t:1:8: a line has one `->`"),
    (
        Format::Cfg,
        b"a -> b\ndef x: q",
        "t:2:8: undefined block `q`",
    ),
    (
        Format::Cfg,
        b"graph g\ngraph h\na ->",
        "t:1:1: in function `g`: it has no blocks",
    ),
    (
        Format::Cfg,
        b"a -> caf\xe9",
        "t:1:6: this name is not UTF-8",
    ),
    (Format::Cfg, b"\xff\xfea\x00b", "cut short"),
    (
        Format::Ir,
        b"function %f() {\na:\n jump b\n}",
        "t:3:7: undefined block `b`",
    ),
    (
        Format::Ir,
        b"function %f() {\na:\n x = bconst true\n y = iadd x, x\n return\n}",
        "t:4:2: in function `f`",
    ),
    (
        Format::Bril,
        b"@main { x: int = id a; }",
        "t:1:9: undefined variable `a`",
    ),
    (
        Format::Bril,
        b"@main { x: int = phi a b .c .d; }",
        "t:1:9: `phi` belongs to Bril's SSA extension",
    ),
    (
        Format::Bril,
        b"@main { speculate; }",
        "speculation extension",
    ),
    (
        Format::Bril,
        b"from \"a.bril\" import @f;",
        "import extension",
    ),
    (
        Format::Bril,
        b"@main { x: any = const 1; }",
        "dynamic extension",
    ),
    (
        Format::Bril,
        b"@main { x: int = const 1;\nx: bool = const true; }",
        "t:2:1: `x` has the type bool here",
    ),
    (
        Format::Bril,
        b"{\"functions\": [{\"name\": \"f\",\n\"instrs\": [{\"op\": 1}]}]}",
        "t:2:19: invalid type",
    ),
    (
        Format::Clif,
        b"function %f() {\nblock0:\n jump block1\n}",
        "block1",
    ),
    (
        Format::Clif,
        b"function %f() {\nblock0(v4000000000: i8):\n}",
        "t:2:8: past the limit",
    ),
    (Format::Llvm, b"BC\xc0\xde", "llvm-dis"),
    (
        Format::Llvm,
        b"define void @f() {\n br label %x\n}",
        "t:2:11: undefined block `x`",
    ),
    (
        Format::Llvm,
        b"define void @f() {\na:\n call void @f()\nb:\n ret void\n}",
        "t:2:1: this block does not end",
    ),
    (
        Format::Llvm,
        b"define void @f() {\n ret void",
        "t:1:1: this function is never closed",
    ),
    (Format::Dot, b"graph { a -- b }", "undirected"),
    (
        Format::Dot,
        b"digraph {\n a -> \"b }",
        "t:2:7: this string is never closed",
    ),
];

#[test]
fn good_inputs_are_read_and_recognized() {
    for &(format, text, expected) in GOOD {
        assert_eq!(read(format, text.as_bytes()).as_deref(), Ok(expected));
        let source = Source::from_bytes("-".as_ref(), text.into()).unwrap();
        assert_eq!(Format::of(&source, None).ok(), Some(format), "{text}");
    }
}

#[test]
fn bad_inputs_get_a_place_and_a_cause() {
    for &(format, bytes, expected) in BAD {
        let error = read(format, bytes).unwrap_err();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn files_as_people_save_them() {
    for &(format, text, expected) in GOOD {
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let (marked, crlf) = (format!("\u{feff}{text}"), text.replace('\n', "\r\n"));
        let comment: &[u8] = match format {
            Format::Bril if text.starts_with('{') => b"\n",
            Format::Cfg | Format::Bril | Format::Dot => b"# caf\xe9\n",
            _ => b"; caf\xe9\n",
        };
        let variants: [Vec<u8>; 8] = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&crlf, u16::to_le_bytes),
            marked.into(),
            crlf.into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n\t").into(),
            [comment, text.as_bytes()].concat(),
        ];
        variants
            .iter()
            .for_each(|bytes| assert_eq!(read(format, bytes).as_deref(), Ok(expected)));
    }
}

#[test]
fn limits_are_enforced_briefly() {
    let nodes: String = (0..6000).map(|node| format!("{node} ")).collect();
    for (format, text) in [
        (Format::Dot, format!("digraph {}", "{".repeat(100_000))),
        (
            Format::Dot,
            format!("digraph {{ {{ {nodes} }} -> {{ {nodes} }} }}"),
        ),
        (Format::Bril, format!("@f(a: {}", "ptr<".repeat(100_000))),
    ] {
        let error = read(format, text.as_bytes()).unwrap_err();
        assert!(
            error.contains("past the limit") && error.len() < 400,
            "{error}"
        );
    }
    assert!(
        read(Format::Cfg, format!("a {}", "x".repeat(100_000)).as_bytes())
            .unwrap_err()
            .len()
            < 400
    );
}

#[test]
fn mutations_give_a_graph_or_an_error_that_names_the_file() {
    let mut rng = fastrand::Rng::with_seed(41);
    for &(format, text, _) in GOOD {
        for _ in 0..3000 {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..rng.usize(1..4) {
                let (at, donor) = (
                    rng.usize(..=bytes.len()),
                    GOOD[rng.usize(..GOOD.len())].1.as_bytes(),
                );
                let start = rng.usize(..donor.len());
                let piece = [
                    &donor[start..donor.len().min(start + rng.usize(..8))],
                    &[rng.u8(1..)],
                    "é".as_bytes(),
                ];
                bytes.splice(
                    at..bytes.len().min(at + rng.usize(..6)),
                    piece[rng.usize(..5).saturating_sub(2)].iter().copied(),
                );
            }
            assert!(
                read(format, &bytes)
                    .err()
                    .is_none_or(|error| error.starts_with("t:"))
            );
        }
    }
}
