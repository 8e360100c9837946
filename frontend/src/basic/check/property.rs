//! `SET` and `ASK`.
//!
//! A property's *form* has a letter for each parameter of its routine in the library:
//!
//! | Letter | Argument |
//! |---|---|
//! | `#` | the statement's channel |
//! | `i` | the next number in the parentheses after the name |
//! | a digit | that number, where properties share a routine |
//! | `n`, `s` | the next value, a number or a string |
//! | `c`, `p` | the next value, a color or a place in a file |
//! | `a`, `!` | whether angles are in degrees; whether the statement is protected |

use super::emit::library_text;
use super::{Checked, Checker, counted};
use crate::basic::flow::{Argument, Number};
use crate::basic::interval::Interval;
use crate::basic::library::Library;
use crate::basic::syntax::{Expr, Name, Property};
use crate::diagnostic::Reported;

const SETTINGS: &[(&str, &str, Library)] = &[
    ("MARGIN", "#n", Library::SetMargin),
    ("ZONEWIDTH", "#n", Library::SetZoneWidth),
    ("POINTER", "#p", Library::MovePointer),
    ("MODE", "s!", Library::SetVideoMode),
    ("DRAW MODE", "s!", Library::SetDrawMode),
    ("WINDOW", "0nnnn!", Library::SetRectangle),
    ("VIEWPORT", "1nnnn!", Library::SetRectangle),
    ("DEVICE WINDOW", "2nnnn!", Library::SetRectangle),
    ("DEVICE VIEWPORT", "3nnnn!", Library::SetRectangle),
    ("CLIP", "s!", Library::SetClip),
    ("POINT COLOR", "0c!", Library::SetColor),
    ("LINE COLOR", "1c!", Library::SetColor),
    ("AREA COLOR", "2c!", Library::SetColor),
    ("TEXT COLOR", "3c!", Library::SetColor),
    ("COLOR", "c!", Library::SetAllColors),
    ("COLOR MIX", "innn!", Library::MixColor),
    ("POINT STYLE", "n!", Library::SetPointStyle),
    ("LINE STYLE", "n!", Library::SetLineStyle),
    ("LINE WIDTH", "n", Library::SetLineWidth),
    ("TEXT JUSTIFY", "ss!", Library::SetJustification),
    ("TEXT HEIGHT", "n!", Library::SetTextHeight),
    ("TEXT ANGLE", "na", Library::SetTextAngle),
];

/// What a function of the library gives.
#[derive(Clone, Copy)]
enum Answer {
    Number(Interval),
    Text,
}

const REAL: Answer = Answer::Number(Interval::ANY);
const INTEGER: Answer = Answer::Number(Interval::SHORT);

/// Each with its number of values. Where there are several, the function also takes which one to give.
const QUESTIONS: &[(&str, &str, Library, u8, Answer)] = &[
    ("MARGIN", "#", Library::MarginOf, 1, Answer::Number(Interval::LENGTH)),
    ("ZONEWIDTH", "#", Library::ZoneWidthOf, 1, Answer::Number(Interval::LENGTH)),
    ("NAME", "#0", Library::ChannelAttribute, 1, Answer::Text),
    ("ACCESS", "#1", Library::ChannelAttribute, 1, Answer::Text),
    ("RECTYPE", "#2", Library::ChannelAttribute, 1, Answer::Text),
    ("ORGANIZATION", "#3", Library::ChannelAttribute, 1, Answer::Text),
    ("POINTER", "#4", Library::ChannelAttribute, 1, Answer::Text),
    ("CHARACTER PENDING", "#", Library::KeyWaiting, 1, Answer::Number(Interval::BOOLEAN)),
    ("WINDOW", "0", Library::RectangleEdge, 4, REAL),
    ("VIEWPORT", "1", Library::RectangleEdge, 4, REAL),
    ("DEVICE WINDOW", "2", Library::RectangleEdge, 4, REAL),
    ("DEVICE VIEWPORT", "3", Library::RectangleEdge, 4, REAL),
    ("CLIP", "", Library::ClipOf, 1, Answer::Text),
    ("POINT COLOR", "0", Library::ColorOf, 1, INTEGER),
    ("LINE COLOR", "1", Library::ColorOf, 1, INTEGER),
    ("AREA COLOR", "2", Library::ColorOf, 1, INTEGER),
    ("TEXT COLOR", "3", Library::ColorOf, 1, INTEGER),
    ("MAX COLOR", "", Library::MaxColor, 1, INTEGER),
    ("COLOR MIX", "i", Library::MixOf, 3, REAL),
    ("POINT STYLE", "", Library::PointStyleOf, 1, INTEGER),
    ("LINE STYLE", "", Library::LineStyleOf, 1, INTEGER),
    ("LINE WIDTH", "", Library::LineWidthOf, 1, INTEGER),
    ("TEXT JUSTIFY", "", Library::JustificationOf, 2, Answer::Text),
    ("TEXT HEIGHT", "", Library::TextHeightOf, 1, REAL),
    ("TEXT ANGLE", "a", Library::TextAngleOf, 1, REAL),
    ("PIXEL SIZE", "", Library::PixelCount, 2, INTEGER),
    ("PIXEL VALUE", "ii", Library::PixelValue, 1, INTEGER),
];

impl Checker<'_> {
    pub(super) fn set(&mut self, property: &Property) -> Checked {
        let Some(&(_, form, routine)) = SETTINGS.iter().find(|(name, ..)| **name == *property.name.text) else {
            return Err(self.unknown_property(&property.name, "SET", SETTINGS.iter().map(|(name, ..)| *name)));
        };
        self.check_form(property, form, form.matches(['n', 's', 'c', 'p']).count())?;
        let (mut indices, mut values) = (property.indices.iter(), property.values.iter());
        let mut arguments = Vec::new();
        for letter in form.chars() {
            arguments.push(match (letter, "nscp".contains(letter).then(|| values.next()).flatten()) {
                ('s', Some(value)) => self.text(value)?.into(),
                ('p', Some(value)) => self.pointer(value)?.into(),
                ('c', Some(value)) if value.is_string() => {
                    let name = self.text(value)?;
                    self.library_number(Library::NamedColor, arguments![name], Interval::SHORT).into()
                }
                (_, Some(value)) => self.number(value)?.into(),
                (_, None) => self.selection(letter, property, &mut indices)?.into(),
            });
        }
        self.emit_library(routine, arguments);
        Ok(())
    }

    pub(super) fn ask(&mut self, property: &Property, status: Option<&Expr>) -> Checked {
        let entry = QUESTIONS.iter().find(|(name, ..)| **name == *property.name.text);
        let Some(&(_, form, routine, count, answer)) = entry else {
            return Err(self.unknown_property(&property.name, "ASK", QUESTIONS.iter().map(|(name, ..)| *name)));
        };
        self.check_form(property, form, count.into())?;
        let (mut indices, mut kept) = (property.indices.iter(), Vec::new());
        for letter in form.chars() {
            let number = self.selection(letter, property, &mut indices)?;
            kept.push(self.keep(number));
        }
        let selection = |this: &Self| Vec::from_iter(kept.iter().map(|&each| Argument::Number(this.kept(each))));
        for (which, target) in (0..count).zip(&property.values) {
            let mut arguments = selection(self);
            arguments.extend((count > 1).then(|| self.constant(which).into()));
            if let Answer::Number(range) = answer {
                let target = self.number_target(target)?;
                self.assign_numbers(vec![target], self.library_number(routine, arguments, range));
            } else {
                let target = self.text_target(target)?;
                self.assign_texts(vec![target], library_text(routine, arguments));
            }
        }
        if let Some(status) = status {
            let code = match routine {
                Library::MixOf => self.library_number(Library::ColorStatus, selection(self), Interval::LENGTH),
                _ => self.constant(0),
            };
            let status = self.number_target(status)?;
            self.assign_numbers(vec![status], code);
        }
        Ok(())
    }

    /// The argument for a letter that stands for no value.
    fn selection(
        &mut self,
        letter: char,
        property: &Property,
        indices: &mut std::slice::Iter<Expr>,
    ) -> Checked<Number> {
        match letter {
            '#' => self.optional_channel(property.channel.as_ref()),
            'i' => self.number(indices.next().expect("they have been counted")),
            'a' => Ok(self.constant(self.unit.options.degrees)),
            '!' => Ok(self.is_protected()),
            digit => Ok(self.constant(digit.to_digit(10).expect("forms have no other letters"))),
        }
    }

    fn check_form(&mut self, property: &Property, form: &str, count: usize) -> Checked {
        let Property { channel, name, indices, values } = property;
        let (quoted, wanted_indices) = (self.quote(name.span), form.matches('i').count());
        match channel {
            Some(channel) if !form.contains('#') => {
                Err(self.error(channel.span, format!("{quoted} is no property of a channel")))
            }
            _ if indices.len() != wanted_indices => Err(self.wrong_count(name, wanted_indices, indices.len())),
            _ if values.len() != count => {
                Err(self.error(name.span, format!("{quoted} has {}, not {}", counted(count, "value"), values.len())))
            }
            _ => Ok(()),
        }
    }

    fn unknown_property(&mut self, name: &Name, verb: &str, known: impl Iterator<Item = &'static str>) -> Reported {
        let help = match super::scope::most_similar(&name.text, known) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => "the properties include `MARGIN`, `POINTER`, `WINDOW`, `VIEWPORT` and `LINE COLOR`".to_owned(),
        };
        self.error_with_help(name.span, format!("`{verb}` knows no {}", self.quote(name.span)), help)
    }
}
