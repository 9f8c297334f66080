//! What the front ends share for reading text: a cursor, a token stream with recovery, and nested scopes.

mod arena;
mod cursor;
mod scopes;
mod tokens;

pub use arena::{Arena, Id};
pub use cursor::{Cursor, name_character, stray_character};
pub use scopes::Scopes;
pub use tokens::{Parsed, Parser, Token, TokenKind, Tokens, parse_snippet};
