//! Sequences of statements, the blocks that hold them, and going on after a fault.

use super::cursor::{Position, misuse};
use super::lex::{Kind, Token};
use super::{Flaw, FlawKind, Parsed, Parser, assign};
use crate::mv::ast::{Expr, LabelId, Stmt};

/// How deep clauses, loops and cases may nest.
const DEEPEST_BLOCK: usize = 250;

/// Something that has been opened and not yet closed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Block<'s> {
    /// A clause that is the rest of its line, with its keyword.
    Line(&'static str),
    /// A clause that runs to an END.
    Clause,
    For {
        counter: &'s [u8],
    },
    Loop {
        exit: LabelId,
    },
    Case,
}

/// Whether a statement must have a THEN or an ELSE clause. In today's BASIC only IF must.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Required {
    Either,
    No,
}

impl<'s> Parser<'s> {
    /// Whether the statement can have nothing more, but for its clauses.
    pub(crate) fn at_statement_end(&self) -> bool {
        let token = self.peek();
        let in_loop = || self.blocks.iter().any(|block| matches!(block, Block::Loop { .. }));
        matches!(token.kind, Kind::EndOfLine | Kind::Mark(b';'))
            || token.is_any(&["THEN", "ELSE"])
            || token.is_any(&["WHILE", "UNTIL", "REPEAT"]) && in_loop()
            || token.is_word("END") && !self.blocks.is_empty() && !self.is_known(token.text)
            || token.is_word("LOCKED") && self.blocks.last() == Some(&Block::Line("ON ERROR"))
    }

    pub(super) fn end_statement(&self) -> Parsed<()> {
        match self.at_statement_end() || self.closer == Some(self.position()) {
            true => Ok(()),
            false => Err(self.expected(FlawKind::TrailingText, "the end of the statement")),
        }
    }

    /// `[THEN statements] [ELSE statements]`
    pub(crate) fn then_else(&mut self, condition: Expr, required: Required) -> Parsed<()> {
        self.reach(&["THEN", "ELSE"]);
        let has_then = self.sees("THEN");
        if !has_then && !self.sees("ELSE") {
            if required == Required::Either && !self.is_modern() {
                return Err(self.expected(FlawKind::ClauseMissing, "THEN or ELSE"));
            }
            match condition {
                Expr::Builtin(invocation) => self.emit(Stmt::Do(invocation)),
                other => drop(self.hold(other)),
            }
            return Ok(());
        }
        let mut after = self.new_label();
        self.emit(Stmt::Branch { condition, when: !has_then, to: after });
        self.clause_body(if has_then { "THEN" } else { "ELSE" })?;
        if has_then {
            self.reach(&["ELSE"]);
        }
        if has_then && self.sees("ELSE") {
            let otherwise = std::mem::replace(&mut after, self.labels.fresh());
            self.leave_branch(after, otherwise);
            self.clause_body("ELSE")?;
        }
        self.emit(Stmt::Label(after));
        Ok(())
    }

    /// Ends one branch and starts the next. The line's mark is left for the new one, whose line it is.
    pub(super) fn leave_branch(&mut self, end: LabelId, next: LabelId) {
        self.statements.extend([Stmt::Jump(end), Stmt::Label(next)]);
    }

    /// `[keyword statements]`. If the condition holds they are run, and control goes to `skip_to`.
    pub(crate) fn clause(&mut self, keyword: &'static str, condition: Expr, skip_to: LabelId) -> Parsed<bool> {
        if !self.sees(keyword) {
            return Ok(false);
        }
        let after = self.new_label();
        self.emit(Stmt::Branch { condition, when: false, to: after });
        self.clause_body(keyword)?;
        self.leave_branch(skip_to, after);
        Ok(true)
    }

    /// `[ON ERROR statements]`. They are for faults of a network, so they are never run.
    pub(crate) fn on_error(&mut self) -> Parsed<()> {
        if self.sees("ON ERROR") {
            let after = self.new_label();
            self.emit(Stmt::Jump(after));
            self.clause_body("ON ERROR")?;
            self.emit(Stmt::Label(after));
        }
        Ok(())
    }

    /// The keyword, and the rest of the line or, if that is empty, the lines up to an END.
    fn clause_body(&mut self, keyword: &'static str) -> Parsed<()> {
        let opening = self.position();
        self.expect(keyword)?;
        if self.is_line_spent() {
            self.within(Block::Clause, Self::body)?;
            if self.sees("END CASE") || !self.eat("END") {
                self.unclosed(FlawKind::EndMissing, opening, keyword, "END");
            }
            return Ok(());
        }
        self.within(Block::Line(keyword), |parser| {
            if parser.sees_number() {
                parser.recover(*parser.syntax_error(format!("a label after {keyword} needs GOTO before it")));
            } else if parser.sees_closer() && !parser.sees("END") {
                parser.report(*parser.expected(FlawKind::Syntax, &format!("a statement after {keyword}")));
            } else {
                parser.statement();
            }
            parser.body();
            // A needless END may close the clause.
            if !parser.sees("END CASE") {
                parser.eat("END");
            }
        })
    }

    /// Parses the inside of a block.
    pub(super) fn within(&mut self, block: Block<'s>, parse: impl FnOnce(&mut Self)) -> Parsed<()> {
        if self.blocks.len() == DEEPEST_BLOCK {
            let kind = if matches!(block, Block::Loop { .. }) { FlawKind::LoopsTooDeep } else { FlawKind::Syntax };
            let flaw = self.flaw(kind, format!("clauses, loops and cases may nest {DEEPEST_BLOCK} deep"));
            // Every later line would be a fault too.
            self.go_to_line(self.lines.len());
            return Err(flaw);
        }
        self.blocks.push(block);
        parse(self);
        self.blocks.pop();
        Ok(())
    }

    /// Reports a block that was not closed, at the line that opened it.
    pub(super) fn unclosed(&mut self, kind: FlawKind, opening: Position, opener: &str, closer: &str) {
        let predicate = match self.at_program_end() {
            true => format!("has no {closer}"),
            false => format!("has no {closer} before line {}", self.line_at(self.index)),
        };
        self.flaws.push(*misuse(kind, opening, opener.as_bytes(), &predicate));
        if self.at_program_end() && self.blocks.iter().all(|block| matches!(block, Block::Line(_))) {
            let cause = "a block is still open at the end of the program";
            self.flaws.push(Flaw::new(FlawKind::Unfinished, self.lines.len() - 1, 0, cause));
        }
    }

    /// Parses statements up to what closes an open block, or to the end of the program.
    pub(super) fn body(&mut self) {
        let is_one_line = matches!(self.blocks.last(), Some(Block::Line(_)));
        while !self.at_program_end() {
            if self.at_line_end() {
                if is_one_line {
                    return;
                }
                self.start_line(self.index + 1);
            } else if !self.eat(";") && !self.define_label() {
                if self.sees_closer() {
                    self.closer = Some(self.position());
                    return;
                }
                self.statement();
            }
        }
    }

    /// Whether what comes next ends or divides one of the open blocks.
    fn sees_closer(&self) -> bool {
        let token = self.peek();
        let words = ["THEN", "ELSE", "LOCKED", "END", "CASE", "NEXT", "REPEAT", "WHILE", "UNTIL", "DO"];
        if !token.is_any(&words) || self.sees_assignment() || self.is_modern() && self.sees("END TRANSACTION") {
            return false;
        }
        let is_open = |wanted: fn(&Block<'_>) -> bool| self.blocks.iter().any(wanted);
        let in_line = matches!(self.blocks.last(), Some(Block::Line(_)));
        if self.sees("END CASE") || token.is_word("CASE") {
            is_open(|block| *block == Block::Case)
        } else if token.is_word("END") && in_line {
            // After a semicolon it is the statement that ends the run.
            self.sees("END ELSE") || self.tokens[self.at.saturating_sub(1)].kind != Kind::Mark(b';')
        } else if token.is_word("END") {
            let is_alone = self.ahead(1).kind == Kind::EndOfLine;
            is_open(|block| *block == Block::Clause) || !self.blocks.is_empty() && is_alone && self.is_last_line()
        } else if token.is_word("NEXT") {
            is_open(|block| matches!(block, Block::For { .. }))
        } else if token.is_word("REPEAT") {
            is_open(|block| matches!(block, Block::Loop { .. }))
        } else if token.is_any(&["WHILE", "UNTIL", "DO"]) {
            let around = self.blocks.iter().rfind(|block| !matches!(block, Block::Line(_)));
            matches!(around, Some(Block::Loop { .. } | Block::For { .. }))
        } else {
            in_line
        }
    }

    /// Whether only empty lines and remarks follow this line.
    pub(super) fn is_last_line(&self) -> bool {
        self.lines.iter().skip(self.index + 1).all(|line| match line.text.trim_ascii_start() {
            [] | [b'*' | b'!', ..] | [b'$', b'*', ..] => true,
            text => text.split(u8::is_ascii_whitespace).next().is_some_and(|word| word.eq_ignore_ascii_case(b"REM")),
        })
    }

    fn statement(&mut self) {
        let holds = self.holds;
        if let Err(flaw) = self.bare_statement().and_then(|()| self.end_statement()) {
            self.recover(*flaw);
        }
        self.holds = holds;
    }

    fn bare_statement(&mut self) -> Parsed<()> {
        if self.is_remark(0) {
            self.skip_line();
            return Ok(());
        }
        if self.peek().kind == Kind::Mark(b';') {
            return Ok(());
        }
        if self.is_modern() && self.eat("@") {
            return super::modern::assign_system_variable(self);
        }
        if self.is_modern() && (self.sees("++") || self.sees("--")) {
            return assign::step_first(self);
        }
        if self.peek().kind != Kind::Name {
            return Err(self.expected(FlawKind::Syntax, "a statement"));
        }
        if self.sees_assignment() {
            return assign::assignment(self);
        }
        if self.sees("THEN") || self.sees("ELSE") {
            let kind = if self.sees("ELSE") { FlawKind::StrayElse } else { FlawKind::Syntax };
            return Err(misuse(kind, self.position(), self.peek().text, "belongs to no statement on its line"));
        }
        self.part_jump();
        let rows = self.language.statement_rows().filter_map(|row| Some((self.spelled(0, row.entry.name)?, row)));
        let Some((length, row)) = rows.min_by_key(|(length, _)| std::cmp::Reverse(*length)) else {
            return assign::assignment(self);
        };
        self.at += length;
        (row.parse)(self)
    }

    /// Makes two tokens of `GOSUB100` or `GOTO100`.
    fn part_jump(&mut self) {
        let token = self.peek();
        let (word, number) =
            token.text.split_at(token.text.iter().take_while(|byte| byte.is_ascii_alphabetic()).count());
        let word = Token { text: word, ..token };
        let is_jump = word.is_any(&["GOTO", "GOSUB"]) && !number.is_empty() && number.iter().all(u8::is_ascii_digit);
        if is_jump && self.language.syntax.jumps_touch {
            self.tokens[self.at] = word;
            let offset = token.offset + word.text.len();
            self.tokens.insert(self.at + 1, Token { kind: Kind::Number, text: number, offset });
        }
    }

    /// Reports a fault and passes the rest of its statement. Clauses are still read, so that their ENDs find them.
    pub(super) fn recover(&mut self, flaw: Flaw) {
        self.report(flaw);
        // A semicolon may be one of those inside LOCATE or INSERT.
        let is_fresh_start = |parser: &Self| {
            parser.sees(";") && (parser.is_remark(1) || parser.ahead(1).is_any(&["FOR", "NEXT", "LOOP", "END", "CASE"]))
        };
        let start = self.at;
        while !self.at_line_end() && !is_fresh_start(self) {
            let token = self.peek();
            if token.is_any(&["REPEAT", "WHILE", "UNTIL", "ELSE"]) && self.sees_closer() {
                return;
            }
            // LOCKED is a keyword for certain only where it ends a line.
            let is_locked = token.is_word("LOCKED") && self.ahead(1).kind == Kind::EndOfLine && self.at > start;
            let keyword = ["THEN", "ELSE"].into_iter().find(|word| token.is_word(word));
            match keyword.or(is_locked.then_some("LOCKED")) {
                Some(keyword) => drop(self.clause_body(keyword)),
                None => self.at += 1,
            }
        }
    }
}
