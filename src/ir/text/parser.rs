//! Parsing a module: the functions' headers first, so that a call may precede its callee.

use super::ParseError;
use super::body::{Signatures, parse_body};
use super::lexer::{Lexer, Name, PARENTHESES, Parsed};
use crate::ir::{Function, Module, Signature};
use core::str::FromStr;

/// Parses the text of an `.ir` file. The result has yet to be verified.
impl FromStr for Module {
    type Err = ParseError;

    fn from_str(text: &str) -> Parsed<Self> {
        let mut lexer = Lexer::new(text);
        // Leading `test` lines belong to the filetest runner.
        while matches!(lexer.peek(), "\n" | "test") {
            lexer.skip_line();
        }
        let signatures = signatures(lexer.clone())?;
        let mut module = Module::new();
        while !lexer.peek().is_empty() {
            let has_body = lexer.peek() == "function";
            let (name, signature) = header(&mut lexer)?;
            let mut func = Function::new(&name.text, signature);
            if has_body {
                lexer.expect("`{`")?;
                lexer.end_line()?;
                parse_body(&mut lexer, &mut func, &signatures)?;
            }
            lexer.end_line()?;
            module.push(func);
        }
        Ok(module)
    }
}

fn signatures(mut lexer: Lexer<'_>) -> Parsed<Signatures<'_>> {
    let mut signatures = Signatures::new();
    while !lexer.peek().is_empty() {
        if matches!(lexer.peek(), "function" | "declare") && lexer.peek_second() == "%" {
            let (name, signature) = header(&mut lexer)?;
            if signatures.insert(name.text.clone(), signature).is_some() {
                return Err(lexer.redefined("function", name));
            }
        }
        lexer.skip_line();
    }
    Ok(signatures)
}

fn header<'a>(lexer: &mut Lexer<'a>) -> Parsed<(Name<'a>, Signature)> {
    if !lexer.eat("function") && !lexer.eat("declare") {
        return Err(lexer.expected("`function` or `declare`"));
    }
    let name = lexer.function_name()?;
    let params = lexer.list(PARENTHESES, Lexer::ty)?;
    let result = lexer.eat("->").then(|| lexer.ty()).transpose()?;
    Ok((name, Signature::new(params, result)))
}
