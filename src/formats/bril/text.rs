//! Bril's text form.

use super::{Function, Instruction, Item, base_type, number, unsupported};
use crate::formats::{Fault, MAX_NESTING, Problem};
use crate::ir::{Scalar, Type};

#[derive(Clone)]
struct Parser<'a> {
    text: &'a str,
    /// The next token. It is empty at the end of the file.
    token: &'a str,
    offset: usize,
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || matches!(c, '_' | '%' | '.' | '+' | '-')
        || !(c.is_ascii() || c.is_whitespace())
}

pub(super) fn parse(text: &str) -> Result<Vec<Function>, Fault> {
    let (mut parser, mut functions) = (
        Parser {
            text,
            token: "",
            offset: 0,
        },
        Vec::new(),
    );
    parser.advance();
    while !parser.token.is_empty() {
        functions.push(parser.function()?);
    }
    Ok(functions)
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> &'a str {
        let mut rest = self.text[self.offset + self.token.len()..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
        }
        let mut chars = rest.chars();
        let len = match [(); 4].map(|()| chars.next()) {
            [Some('\''), Some('\\'), Some(escaped), Some('\'')] => 3 + escaped.len_utf8(),
            [Some('\''), Some(c), Some('\''), _] => 2 + c.len_utf8(),
            [Some(c), ..] if c == '@' || is_word_char(c) => rest
                .char_indices()
                .skip(1)
                .find(|&(_, c)| !is_word_char(c))
                .map_or(rest.len(), |(end, _)| end),
            [first, ..] => first.map_or(0, char::len_utf8),
        };
        self.offset = self.text.len() - rest.len();
        std::mem::replace(&mut self.token, &rest[..len])
    }

    fn eat(&mut self, token: &str) -> bool {
        self.token == token && self.advance() == token
    }

    fn expected(&self, what: &'static str) -> Fault {
        unsupported(what, self.token).at(self.offset)
    }

    /// `quoted` is the token in backticks, as the error shows it.
    fn expect(&mut self, quoted: &'static str) -> Result<(), Fault> {
        if self.eat(quoted.trim_matches('`')) {
            Ok(())
        } else {
            Err(self.expected(quoted))
        }
    }

    fn name(&mut self, sigil: &str, what: &'static str) -> Result<String, Fault> {
        let name = self
            .token
            .strip_prefix(sigil)
            .filter(|name| name.starts_with(is_word_char));
        let name = name.ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(name.into())
    }

    fn function(&mut self) -> Result<Function, Fault> {
        let (offset, name) = (self.offset, self.name("@", "a function, such as `@main`")?);
        let (mut params, mut items) = (Vec::new(), Vec::new());
        if self.eat("(") {
            while !self.eat(")") {
                if !params.is_empty() {
                    self.expect("`,`")?;
                }
                params.push((
                    self.name("", "a parameter")?,
                    self.annotation()?.ok_or_else(|| self.expected("`:`"))?,
                ));
            }
        }
        let result = self.annotation()?;
        self.expect("`{`")?;
        while !self.eat("}") {
            items.push((self.offset, self.item()?));
        }
        Ok(Function {
            name,
            offset,
            params,
            result,
            items,
        })
    }

    fn annotation(&mut self) -> Result<Option<Type>, Fault> {
        if !self.eat(":") {
            return Ok(None);
        }
        let mut pointers = 0;
        while self.eat("ptr") {
            pointers += 1;
            if pointers > MAX_NESTING {
                return Err(Problem::Limit(MAX_NESTING, "nested pointer types").at(self.offset));
            }
            self.expect("`<`")?;
        }
        let base = base_type(self.token).map_err(|problem| problem.at(self.offset))?;
        self.advance();
        (0..pointers).try_for_each(|_| self.expect("`>`"))?;
        Ok(Some(if pointers > 0 { Type::I64 } else { base }))
    }

    fn item(&mut self) -> Result<Item, Fault> {
        if self.token.starts_with('.') {
            let label = self.name(".", "a label")?;
            return self.expect("`:`").map(|()| Item::Label(label));
        }
        let mut instruction = Instruction {
            op: self.name("", "an instruction or `}`")?,
            ..Instruction::default()
        };
        if matches!(self.token, ":" | "=") {
            instruction.ty = self.annotation()?;
            self.expect("`=`")?;
            instruction.dest = Some(std::mem::replace(
                &mut instruction.op,
                self.name("", "an operation")?,
            ));
        }
        if instruction.op == "const" {
            instruction.value = Some(
                literal(self.token, instruction.ty).map_err(|problem| problem.at(self.offset))?,
            );
            self.advance();
        }
        while !self.eat(";") {
            match self.token.chars().next() {
                Some('@') => instruction.funcs.push(self.name("@", "a function")?),
                Some('.') => instruction.labels.push(self.name(".", "a label")?),
                _ => instruction.args.push(self.name("", "`;`")?),
            }
        }
        Ok(Item::Instruction(instruction))
    }
}

fn literal(token: &str, ty: Option<Type>) -> Result<Scalar, Problem> {
    let Some(quoted) = token
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''))
    else {
        return token
            .parse()
            .map(Scalar::Bool)
            .or_else(|_| number(token, ty));
    };
    let escapes = [
        ("\\0", '\0'),
        ("\\a", '\x07'),
        ("\\b", '\x08'),
        ("\\t", '\t'),
        ("\\n", '\n'),
        ("\\v", '\x0b'),
        ("\\f", '\x0c'),
        ("\\r", '\r'),
    ];
    let escaped = escapes
        .into_iter()
        .find(|escape| escape.0 == quoted)
        .map(|escape| escape.1);
    escaped
        .or(quoted.parse().ok())
        .map(Scalar::Char)
        .ok_or_else(|| Problem::expected("a character", token))
}
