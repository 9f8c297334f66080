//! Token tables and literals.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{Token, TokenKind, Tokens};

/// Defines `Kind`, with its spellings, and `KEYWORDS`. A symbol must come before those that are its prefixes.
macro_rules! token_kinds {
    (
        keywords { $($keyword:ident = $word:literal,)* }
        symbols { $($symbol:ident = $spelling:literal,)* }
        others { $($other:ident = $description:literal,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind { $($keyword,)* $($symbol,)* $($other,)* Name, Invalid, End }

        pub const KEYWORDS: &[&str] = &[$($word),*];

        impl Kind {
            fn of_word(word: &str) -> Kind {
                match word {
                    $($word => Kind::$keyword,)*
                    _ => Kind::Name,
                }
            }

            fn eat_symbol(cursor: &mut $crate::syntax::Cursor) -> Option<Kind> {
                $(if cursor.eat($spelling) {
                    return Some(Kind::$symbol);
                })*
                None
            }
        }

        impl $crate::syntax::TokenKind for Kind {
            const END: Kind = Kind::End;
            const INVALID: Kind = Kind::Invalid;

            fn describe(self) -> &'static str {
                match self {
                    $(Kind::$keyword => concat!("`", $word, "`"),)*
                    $(Kind::$symbol => concat!("`", $spelling, "`"),)*
                    $(Kind::$other => $description,)*
                    Kind::Name => "a name",
                    Kind::Invalid => "text that cannot be read",
                    Kind::End => "the end of the file",
                }
            }
        }
    };
}

pub(crate) use token_kinds;

pub type Lexed<Kind> = Vec<Token<Kind>>;

/// The value of a 32-bit literal. The least one can only be written `negated`.
pub fn integer_literal<Kind: TokenKind>(tokens: &mut Tokens<Kind>, span: Span, negated: bool) -> i64 {
    let most = i64::from(i32::MAX) + i64::from(negated);
    tokens.text(span).parse().ok().filter(|&value| value <= most).unwrap_or_else(|| {
        let error = Diagnostic::error(span, "this number is too large for an `int`");
        tokens.diagnostics.report(error.note(format!("an `int` runs from {} to {}", i32::MIN, i32::MAX)));
        0
    })
}
