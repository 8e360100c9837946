//! Statements.

use super::expr::ordinal_constant;
use super::{Printer, types};
use crate::model::*;

/// Labels are numbers and names by turns.
pub(super) fn label_name(label: Label) -> String {
    if label.is_multiple_of(2) { label.to_string() } else { format!("mark{label}") }
}

impl Printer<'_> {
    pub(super) fn block(&mut self, block: &[Stmt]) {
        self.indented(|printer| {
            for (position, stmt) in block.iter().enumerate() {
                printer.stmt(stmt);
                let next = block.get(position + 1);
                let is_label = |stmt: &Stmt| matches!(stmt.action, Action::Label(_));
                if next.is_some_and(|next| !is_label(stmt) || is_label(next)) {
                    printer.separate();
                }
            }
        });
    }

    /// Ends the last line with a semicolon.
    fn separate(&mut self) {
        self.text.insert(self.text.len() - 1, ';');
    }

    /// A heading and its block. A block that an `else` follows is closed, so that the `else` cannot dangle.
    fn governed(&mut self, heading: String, block: &[Stmt], closed: bool) {
        if matches!(block, [only] if !closed || only.blocks.is_empty()) {
            self.line(heading);
            self.block(block);
        } else {
            self.line(heading + " begin");
            self.block(block);
            self.line("end");
        }
    }

    fn stmt(&mut self, stmt: &Stmt) {
        let exprs: Vec<String> = stmt.exprs.iter().map(|expr| self.expr(expr)).collect();
        let blocks = &stmt.blocks;
        match &stmt.action {
            Action::Assign => self.line(exprs.join(" := ")),
            Action::Call => self.line(&exprs[0]),
            Action::If => {
                let has_else = !blocks[1].is_empty();
                self.governed(format!("if {} then", exprs[0]), &blocks[0], has_else);
                if has_else {
                    self.governed("else".to_owned(), &blocks[1], false);
                }
            }
            Action::While => self.governed(format!("while {} do", exprs[0]), &blocks[0], false),
            Action::Repeat => {
                self.line("repeat");
                self.block(&blocks[0]);
                self.line(format!("until {}", exprs[0]));
            }
            Action::For { downward } => {
                let direction = if *downward { "downto" } else { "to" };
                let heading = format!("for {} := {} {direction} {} do", exprs[0], exprs[1], exprs[2]);
                self.governed(heading, &blocks[0], false);
            }
            Action::Every => {
                self.governed(format!("for {} every {} do", exprs[0], stmt.exprs[0].ty.name()), &blocks[0], false);
            }
            Action::Case(arms) => {
                self.line(format!("case {} of", exprs[0]));
                self.indented(|printer| printer.arms(arms, blocks, &stmt.exprs[0].ty));
                self.line("end");
            }
            Action::With(_) => match &blocks[0][..] {
                [inner @ Stmt { action: Action::With(_), .. }] => {
                    self.governed(
                        format!("with {}, {} do", exprs[0], self.expr(&inner.exprs[0])),
                        &inner.blocks[0],
                        false,
                    );
                }
                body => self.governed(format!("with {} do", exprs[0]), body, false),
            },
            Action::Unchecked => {
                self.line("begin {$I-}");
                self.block(&blocks[0]);
                self.line("end {$I+}");
            }
            Action::Label(label) => self.line(label_name(*label) + ":"),
            Action::Goto(label) => self.line(format!("goto {}", label_name(*label))),
            Action::Leave => self.line("leave"),
            Action::Break => self.line("break"),
            Action::Continue => self.line("continue"),
            Action::Return => self.line(format!("return {}", exprs.concat()).trim_end()),
            Action::Exit => self.line("exit"),
        }
    }

    fn arms(&mut self, arms: &[Vec<(i64, i64)>], blocks: &[Block], ty: &Type) {
        let label = |&(low, high): &(i64, i64)| {
            if low == high { ordinal_constant(low, ty) } else { types::range(low, high, ty) }
        };
        for (position, block) in blocks.iter().enumerate() {
            let labels = arms.get(position).map(|arm| arm.iter().map(label).collect::<Vec<_>>().join(", ") + ":");
            self.governed(labels.unwrap_or("otherwise".to_owned()), block, false);
            self.separate();
        }
    }
}
