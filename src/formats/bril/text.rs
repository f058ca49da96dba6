//! Bril's text form.

use super::program::{Function, Item, Param, Statement};
use super::types::{Type, number};
use super::unsupported;
use crate::formats::{Fault, MAX_NESTING, Problem};
use crate::ir::Scalar;
use crate::ir::text::cursor::{Cursor, Syntax, char_len, skip_space, word_len};

#[derive(Clone, Default)]
struct Bril;

type Lexer<'a> = Cursor<'a, Bril>;

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '%' | '.' | '+' | '-')
        || !(c.is_ascii() || c.is_whitespace())
}

impl Syntax for Bril {
    type Error = Fault;

    fn skip<'a>(&self, text: &'a str) -> &'a str {
        skip_space(text, char::is_whitespace, '#')
    }

    fn token_len(text: &str) -> usize {
        let mut chars = text.chars();
        match [(); 4].map(|()| chars.next()) {
            [Some('\''), Some('\\'), Some(escaped), Some('\'')] => 3 + escaped.len_utf8(),
            [Some('\''), Some(c), Some('\''), _] => 2 + c.len_utf8(),
            [Some(c), ..] if c == '@' || is_word_char(c) => word_len(text, is_word_char),
            _ => char_len(text),
        }
    }

    fn expected(lexer: &Lexer, what: &'static str) -> Fault {
        unsupported(what, lexer.peek()).at(lexer.offset())
    }
}

pub fn parse(text: &str) -> Result<Vec<Function>, Fault> {
    let mut lexer = Lexer::starting_at(text, 0);
    let mut functions = Vec::new();
    while !lexer.is("") {
        functions.push(function(&mut lexer)?);
    }
    Ok(functions)
}

fn name(lexer: &mut Lexer, sigil: &str, what: &'static str) -> Result<String, Fault> {
    match lexer.peek().strip_prefix(sigil) {
        Some(name) if name.starts_with(is_word_char) => {
            lexer.advance();
            Ok(name.into())
        }
        _ => Err(lexer.expected(what)),
    }
}

fn function(lexer: &mut Lexer) -> Result<Function, Fault> {
    let mut function = Function {
        offset: lexer.offset(),
        name: name(lexer, "@", "a function, such as `@main`")?,
        params: params(lexer)?,
        result: annotation(lexer)?,
        items: Vec::new(),
    };
    lexer.expect("`{`")?;
    while !lexer.eat("}") {
        function.items.push(item(lexer)?);
    }
    Ok(function)
}

fn params(lexer: &mut Lexer) -> Result<Vec<Param>, Fault> {
    let mut params = Vec::new();
    if !lexer.eat("(") {
        return Ok(params);
    }
    while !lexer.eat(")") {
        if !params.is_empty() {
            lexer.expect("`,`")?;
        }
        let name = name(lexer, "", "a parameter")?;
        let ty = annotation(lexer)?.ok_or_else(|| lexer.expected("`:`"))?;
        params.push(Param { name, ty });
    }
    Ok(params)
}

fn annotation(lexer: &mut Lexer) -> Result<Option<Type>, Fault> {
    if !lexer.eat(":") {
        return Ok(None);
    }
    let mut pointers = 0;
    while lexer.eat("ptr") {
        pointers += 1;
        if pointers > MAX_NESTING {
            return Err(Problem::Limit(MAX_NESTING, "nested pointer types").at(lexer.offset()));
        }
        lexer.expect("`<`")?;
    }
    let pointee = Type::named(lexer.peek()).map_err(|problem| problem.at(lexer.offset()))?;
    lexer.advance();
    for _ in 0..pointers {
        lexer.expect("`>`")?;
    }
    Ok(Some(Type {
        pointers,
        ..pointee
    }))
}

fn item(lexer: &mut Lexer) -> Result<Item, Fault> {
    if !lexer.peek().starts_with('.') {
        return statement(lexer).map(Item::Statement);
    }
    let offset = lexer.offset();
    let name = name(lexer, ".", "a label")?;
    lexer.expect("`:`")?;
    Ok(Item::Label { name, offset })
}

fn statement(lexer: &mut Lexer) -> Result<Statement, Fault> {
    let mut statement = Statement {
        offset: lexer.offset(),
        ..Statement::default()
    };
    let first = name(lexer, "", "an instruction or `}`")?;
    if matches!(lexer.peek(), ":" | "=") {
        statement.dest = Some(first);
        statement.ty = annotation(lexer)?;
        lexer.expect("`=`")?;
        statement.op = name(lexer, "", "an operation")?;
    } else {
        statement.op = first;
    }
    if statement.op == "const" {
        let value = literal(lexer.peek(), statement.ty);
        statement.value = Some(value.map_err(|problem| problem.at(lexer.offset()))?);
        lexer.advance();
    }
    while !lexer.eat(";") {
        match lexer.peek().chars().next() {
            Some('@') => statement.funcs.push(name(lexer, "@", "a function")?),
            Some('.') => statement.labels.push(name(lexer, ".", "a label")?),
            _ => statement.args.push(name(lexer, "", "`;`")?),
        }
    }
    Ok(statement)
}

fn literal(token: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    if let Ok(truth) = token.parse() {
        return Ok(Scalar::Bool(truth));
    }
    let quoted = token
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''));
    let Some(quoted) = quoted else {
        return number(token, ty);
    };
    Ok(Scalar::Char(match quoted {
        "\\0" => '\0',
        "\\a" => '\x07',
        "\\b" => '\x08',
        "\\t" => '\t',
        "\\n" => '\n',
        "\\v" => '\x0b',
        "\\f" => '\x0c',
        "\\r" => '\r',
        _ => quoted
            .parse()
            .map_err(|_| Problem::expected("a character", token))?,
    }))
}
