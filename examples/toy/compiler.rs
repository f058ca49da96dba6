//! One pass from tokens to IR. It emits reads and writes of variables, and never thinks of phis.

use crate::lexer::{Error, Token, Tokens, undefined};
use lindom::ir::Condition::{Eq, Ge, Gt, Le, Lt, Ne};
use lindom::ir::{Block, Builder, Function, Module, Op, Scalar, Signature, Type, Value, Variable};
use std::collections::{BTreeMap, HashMap};

type Result<T> = std::result::Result<T, Error>;

/// Each binary operator, with its precedence.
const OPERATORS: [(&str, u8, Op); 11] = [
    ("==", 1, Op::Icmp(Eq)),
    ("!=", 1, Op::Icmp(Ne)),
    ("<", 1, Op::Icmp(Lt)),
    ("<=", 1, Op::Icmp(Le)),
    (">", 1, Op::Icmp(Gt)),
    (">=", 1, Op::Icmp(Ge)),
    ("+", 2, Op::Iadd),
    ("-", 2, Op::Isub),
    ("*", 3, Op::Imul),
    ("/", 3, Op::Sdiv),
    ("%", 3, Op::Srem),
];

const MAX_NESTING: usize = 200;

fn signature(arity: usize) -> Signature {
    Signature::new(vec![Type::I64; arity], Some(Type::I64))
}

pub fn compile(source: &str) -> Result<Module> {
    let (mut tokens, mut arities) = (Tokens::new(source), HashMap::new());
    let mut ahead = tokens.clone();
    while !ahead.peek().0.is_empty() {
        match ahead.peek().0 {
            "fn" => arities.extend([ahead.header().map(|(name, params)| (name, params.len()))?]),
            _ => _ = ahead.next(),
        }
    }
    std::iter::from_fn(|| {
        (!tokens.peek().0.is_empty()).then(|| Compiler::function(&mut tokens, &arities))
    })
    .collect()
}

struct Compiler<'a, 'c> {
    tokens: &'c mut Tokens<'a>,
    arities: &'c HashMap<&'a str, usize>,
    builder: Builder,
    variables: HashMap<&'a str, Variable>,
    /// Each label's block, and the first `goto` to it while it is not yet defined.
    labels: BTreeMap<&'a str, (Block, Option<Token<'a>>)>,
    loop_exits: Vec<Block>,
}

impl<'a, 'c> Compiler<'a, 'c> {
    fn function(
        tokens: &'c mut Tokens<'a>,
        arities: &'c HashMap<&'a str, usize>,
    ) -> Result<Function> {
        let (name, params) = tokens.header()?;
        let (builder, variables) = (Builder::new(name, signature(params.len())), HashMap::new());
        let mut this = Self {
            tokens,
            arities,
            builder,
            variables,
            labels: BTreeMap::new(),
            loop_exits: Vec::new(),
        };
        for (name, value) in params.into_iter().zip(this.builder.params().to_vec()) {
            this.assign(name, value);
        }
        this.block(0)?;
        let zero = this.builder.constant(Scalar::I64(0));
        this.builder.effect(Op::Return, &[zero]);
        this.labels
            .values()
            .find_map(|label| label.1)
            .map_or(Ok(this.builder.finish()), |goto| Err(undefined(goto)))
    }

    fn assign(&mut self, name: &'a str, value: Value) {
        let variable = *self
            .variables
            .entry(name)
            .or_insert_with(|| self.builder.variable(name, Type::I64));
        self.builder.write(variable, value);
    }

    fn label(&mut self, name: Token<'a>) -> &mut (Block, Option<Token<'a>>) {
        self.labels
            .entry(name.0)
            .or_insert_with(|| (self.builder.block(name.0), Some(name)))
    }

    /// Ends the current block with a jump to `target`, and goes on in `next`.
    fn jump(&mut self, target: Block, next: Block) {
        self.builder.jump(target);
        self.builder.switch_to(next);
    }

    /// Goes on in `then` if the next expression is not zero, and else branches to `otherwise`.
    fn branch(&mut self, then: Block, otherwise: Block) -> Result<()> {
        let (value, zero) = (
            self.expression(0, 0)?,
            self.builder.constant(Scalar::I64(0)),
        );
        let is_true = self.builder.value(Op::Icmp(Ne), &[value, zero]);
        self.builder.brif(is_true, then, otherwise);
        self.builder.switch_to(then);
        Ok(())
    }

    fn block(&mut self, depth: usize) -> Result<()> {
        self.check_nesting(depth)?;
        self.tokens.expect("{")?;
        while !self.tokens.eat("}") {
            self.statement(depth + 1)?;
        }
        Ok(())
    }

    fn statement(&mut self, depth: usize) -> Result<()> {
        let first = self.tokens.name()?;
        match first.0 {
            "if" => {
                let [then, otherwise, join] =
                    ["then", "else", "join"].map(|name| self.builder.block(name));
                self.branch(then, otherwise)?;
                self.block(depth)?;
                self.jump(join, otherwise);
                if self.tokens.eat("else") {
                    self.block(depth)?;
                }
                self.jump(join, join);
            }
            "while" => {
                let [header, body, exit] =
                    ["while", "do", "end"].map(|name| self.builder.block(name));
                self.jump(header, header);
                self.branch(body, exit)?;
                self.loop_exits.push(exit);
                self.block(depth)?;
                self.loop_exits.pop();
                self.jump(header, exit);
            }
            _ if self.tokens.eat(":") => {
                let (block, pending) = self.label(first);
                let block = pending.take().map(|_| *block).ok_or(Error::Expected {
                    line: first.1,
                    what: "a new label",
                })?;
                self.jump(block, block);
            }
            _ => {
                return self
                    .simple_statement(first)
                    .and_then(|()| self.tokens.expect(";"));
            }
        }
        Ok(())
    }

    fn simple_statement(&mut self, first: Token<'a>) -> Result<()> {
        match first.0 {
            "break" => {
                _ = self.builder.jump(
                    *self
                        .loop_exits
                        .last()
                        .ok_or(self.tokens.expected("a loop around `break`"))?,
                )
            }
            "goto" => {
                let name = self.tokens.name()?;
                let target = self.label(name).0;
                self.builder.jump(target);
            }
            "return" | "print" => {
                let value = self.expression(0, 0)?;
                self.builder.effect(
                    if first.0 == "print" {
                        Op::Print
                    } else {
                        Op::Return
                    },
                    &[value],
                );
            }
            name => {
                let value = self
                    .tokens
                    .expect("=")
                    .and_then(|()| self.expression(0, 0))?;
                self.assign(name, value);
            }
        }
        // What follows a jump is unreachable, but needs a block. `simplify-cfg` will remove it.
        if self.builder.is_terminated() {
            let dead = self.builder.block("dead");
            self.builder.switch_to(dead);
        }
        Ok(())
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn expression(&mut self, floor: u8, depth: usize) -> Result<Value> {
        self.check_nesting(depth)?;
        let mut left = self.operand(depth + 1)?;
        while let Some((_, precedence, op)) = OPERATORS
            .into_iter()
            .find(|row| row.1 > floor && self.tokens.eat(row.0))
        {
            let right = self.expression(precedence, depth + 1)?;
            left = self.builder.value(op, &[left, right]);
            if matches!(op, Op::Icmp(_)) {
                left = self.builder.value(Op::BoolToInt, &[left]);
            }
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Value> {
        if let Ok(number) = self.tokens.peek().0.parse() {
            self.tokens.next();
            return Ok(self.builder.constant(Scalar::I64(number)));
        } else if self.tokens.eat("(") {
            return self
                .expression(0, depth)
                .and_then(|value| self.tokens.expect(")").map(|()| value));
        }
        let name = self.tokens.name()?;
        if !self.tokens.eat("(") {
            return Ok(self
                .builder
                .read(*self.variables.get(name.0).ok_or(undefined(name))?));
        }
        let (arity, mut args) = (
            *self.arities.get(name.0).ok_or(undefined(name))?,
            Vec::new(),
        );
        while args.len() < arity {
            if !args.is_empty() {
                self.tokens.expect(",")?;
            }
            args.push(self.expression(0, depth)?);
        }
        self.tokens.expect(")")?;
        let callee = self.builder.callee(name.0, signature(arity));
        Ok(self.builder.value(Op::Call(callee), &args))
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        if depth < MAX_NESTING {
            Ok(())
        } else {
            Err(self.tokens.expected("less nesting"))
        }
    }
}
