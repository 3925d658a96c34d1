//! The grammar of property files, on top of the grammar of expressions.

use super::shape::{RELATIONS, Shape, begins_operator, length_through, path_shape};
use super::syntax::{Definition, File, Filter, Limit, Operator, PathFormula, Statement, Steps, Temporal};
use crate::error::Result;
use crate::model::Type;
use crate::model::syntax::{Cursor, Expr, Grammar, Operator as Relation, Span, Token};

/// Parses `text`, which messages call `name`.
pub(super) fn parse(name: &str, text: &str) -> Result<File> {
    let mut parser = Parser { cursor: Cursor::new(name, text)?, file: File::default(), in_number: false };
    while parser.cursor.token() != Token::End {
        parser.item()?;
    }
    if parser.file.statements.is_empty() {
        return Err(parser.cursor.expected("a property, such as P=? [ F<=10 \"done\" ]"));
    }
    Ok(parser.file)
}

struct Parser {
    cursor: Cursor,
    file: File,
    /// In a threshold or a step bound every word is a name, as `E` is in `P>E [..]`.
    in_number: bool,
}

impl Grammar for Parser {
    fn cursor(&mut self) -> &mut Cursor {
        &mut self.cursor
    }

    fn foreign(&mut self) -> Result<Option<usize>> {
        let (word, next) = (self.cursor.peek(), self.cursor.look(1).1);
        let operator = match word {
            _ if self.in_number => return Ok(None),
            "filter" if next == "(" => self.filter()?,
            "multi" | "quantile" if next == "(" => {
                self.skip("(", ")", "multi-objective and quantile queries are not supported")?
            }
            "P" | "Pmin" | "Pmax" if RELATIONS.contains(&next) || next == "[" => self.probability()?,
            _ => match unsupported(word).filter(|_| begins_operator(&self.cursor)) {
                Some(why) => self.skip("[", "]", why)?,
                None => return Ok(None),
            },
        };
        self.file.operators.push(operator);
        Ok(Some(self.file.operators.len() - 1))
    }
}

/// Why the operator that is written `word` cannot be handled.
fn unsupported(word: &str) -> Option<&'static str> {
    match word {
        "R" | "Rmin" | "Rmax" | "T" | "Tmin" | "Tmax" => Some("rewards and expected times are not supported"),
        "S" | "Smin" | "Smax" | "LRA" | "LRAmin" | "LRAmax" => Some("steady-state probabilities are not supported"),
        "A" | "E" => Some("the path quantifiers A and E are not supported; P>=1 and P>0 come closest"),
        _ => None,
    }
}

impl Parser {
    /// A definition or a property. It ends at `;` or with its line.
    fn item(&mut self) -> Result<()> {
        let start = self.cursor.span();
        match self.cursor.peek() {
            ";" => {}
            "const" | "formula" | "label" => self.definition()?,
            "dtmc" | "probabilistic" | "module" => return Err(start.error("this is a model, not a property file")),
            _ => self.statement()?,
        }
        let (item, with_next) = (self.cursor.since(&start), start.to(&self.cursor.span()));
        let ends_line = with_next.text()[item.text().len()..].contains('\n');
        if self.cursor.eat(";") || ends_line || self.cursor.token() == Token::End {
            Ok(())
        } else {
            Err(self.cursor.expected("`;` or the end of the line"))
        }
    }

    fn definition(&mut self) -> Result<()> {
        let keyword = self.cursor.advance();
        let ty = (keyword.text() == "const").then(|| {
            let types = [("bool", Type::Bool), ("double", Type::Real), ("int", Type::Int)];
            types.into_iter().find(|(word, _)| self.cursor.eat(word)).map_or(Type::Int, |(_, ty)| ty)
        });
        let name = match keyword.text() {
            "label" => self.cursor.take(Token::Quoted, "a name in quotation marks")?,
            _ => self.cursor.take(Token::Word, "a name")?,
        };
        let mut value = None;
        if ty.is_none() || self.cursor.peek() == "=" {
            self.cursor.expect("=")?;
            value = Some(self.expression()?);
        }
        self.file.definitions.push(Definition { name, ty, value });
        Ok(())
    }

    fn statement(&mut self) -> Result<()> {
        let mut name = None;
        if self.cursor.token() == Token::Quoted && self.cursor.look(1).1 == ":" {
            name = Some(self.cursor.quoted()?.text().to_owned());
            self.cursor.advance();
        }
        let start = self.cursor.span();
        let expression = self.expression()?;
        let name = name.unwrap_or_else(|| on_one_line(&self.cursor.since(&start)));
        self.file.statements.push(Statement { name, expression });
        Ok(())
    }

    /// Passes over an operator and the brackets that end it.
    fn skip(&mut self, open: &str, close: &str, why: &'static str) -> Result<Operator> {
        let unclosed = || self.cursor.span().error(format!("this has no closing `{close}`"));
        for _ in 0..length_through(&self.cursor, open, close).ok_or_else(unclosed)? {
            self.cursor.advance();
        }
        Ok(Operator::Unsupported(why))
    }

    /// `filter(kind, inner)` or `filter(kind, inner, states)`.
    fn filter(&mut self) -> Result<Operator> {
        self.cursor.expect("filter")?;
        self.cursor.expect("(")?;
        let kind = Some(self.cursor.advance());
        self.cursor.expect(",")?;
        let inner = self.expression()?;
        let states = if self.cursor.eat(",") { Some(self.expression()?) } else { None };
        self.cursor.expect(")")?;
        Ok(Operator::Filter { filter: Filter { kind, states }, inner })
    }

    /// `P=? [path]` or `P>=p [path]`. On a chain, `Pmin` and `Pmax` are `P`.
    fn probability(&mut self) -> Result<Operator> {
        self.cursor.advance();
        let relations = [Relation::Less, Relation::AtMost, Relation::Greater, Relation::AtLeast];
        let threshold = match relations.into_iter().find(|relation| self.cursor.eat(relation.symbol())) {
            Some(relation) => Some((relation, self.number()?)),
            None if self.cursor.eat("=") && self.cursor.eat("?") => None,
            None => return Err(self.cursor.expected("`=?`, or one of `<`, `<=`, `>=` and `>` with a probability")),
        };
        if self.cursor.peek() != "[" {
            return Err(self.cursor.expected("`[`"));
        }
        let shape = match path_shape(&self.cursor) {
            Ok(shape) => shape,
            Err(why) => return self.skip("[", "]", why),
        };
        self.cursor.advance();
        // This takes twice the stack that a bracket does.
        self.cursor.enter()?;
        let path = self.path(shape)?.into();
        self.cursor.leave();
        let filter = self.suffix_filter()?;
        self.cursor.expect("]")?;
        Ok(Operator::Probability { threshold, path, filter })
    }

    fn path(&mut self, shape: Shape) -> Result<PathFormula> {
        let wrappers: Vec<_> = (0..shape.wrappers).map(|_| self.cursor.advance()).collect();
        let negations = wrappers.iter().filter(|wrapper| wrapper.text() == "!").count();
        let left = if shape.is_prefix { None } else { Some(self.expression()?) };
        let temporal = match (self.cursor.peek(), left) {
            ("X", None) => Temporal::Next,
            ("F", None) => Temporal::Eventually,
            ("G", None) => Temporal::Always,
            ("U", Some(left)) => Temporal::Until(left),
            ("W", Some(left)) => Temporal::WeakUntil(left),
            ("R", Some(left)) => Temporal::Release(left),
            _ => return Err(self.cursor.expected("`U`, `W` or `R` here, or `X`, `F` or `G` after the `[`")),
        };
        let steps = self.steps(matches!(temporal, Temporal::Next))?;
        let right = self.expression()?;
        (negations..wrappers.len()).try_for_each(|_| self.cursor.expect(")"))?;
        Ok(PathFormula { negated: negations % 2 == 1, temporal, steps, right })
    }

    /// A temporal operator with its `<=k`, `<k`, `=k`, `>=k`, `>k` or `[a,b]`, if it has one.
    fn steps(&mut self, is_next: bool) -> Result<Steps> {
        let start = self.cursor.advance();
        let (mut first, mut last) = (None, None);
        if RELATIONS.contains(&self.cursor.peek()) || self.cursor.peek() == "[" {
            let opening = self.cursor.advance();
            if is_next {
                return Err(opening.error("`X` takes no step bound; `F=k` looks at step k"));
            }
            let limit = Some(Limit { value: self.number()?, strict: matches!(opening.text(), "<" | ">") });
            (first, last) = match opening.text() {
                "<" | "<=" => (None, limit),
                ">" | ">=" => (limit, None),
                "=" => (limit.clone(), limit),
                _ => {
                    self.cursor.expect(",")?;
                    let value = self.number()?;
                    self.cursor.expect("]")?;
                    (limit, Some(Limit { value, strict: false }))
                }
            };
        }
        Ok(Steps { span: self.cursor.since(&start), first, last })
    }

    /// The older form of a filter: `{states}`, then `{min}`, `{max}` or both.
    fn suffix_filter(&mut self) -> Result<Option<Filter>> {
        if !self.cursor.eat("{") {
            return Ok(None);
        }
        let mut filter = Filter { kind: None, states: Some(self.expression()?) };
        self.cursor.expect("}")?;
        while self.cursor.eat("{") {
            filter.kind = Some(self.cursor.take(Token::Word, "`min` or `max`")?);
            self.cursor.expect("}")?;
        }
        Ok(Some(filter))
    }

    /// An arithmetic expression, which ends before a comparison.
    fn number(&mut self) -> Result<Expr> {
        self.in_number = true;
        let number = self.operand(Relation::Add.precedence());
        self.in_number = false;
        number
    }
}

/// The text without its comments, line breaks and runs of spaces.
fn on_one_line(span: &Span) -> String {
    let code = span.text().lines().map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    code.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
