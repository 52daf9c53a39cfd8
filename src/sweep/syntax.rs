//! Parsing TOML, with the slips that people make in it mended or named.

use toml_edit::Document;

use super::text::{excerpt, is_blank};
use crate::command_error::{CommandError, Result};

const DEEPEST: usize = 8;

/// The same text with odd spaces and `True` made TOML, outside strings and comments. Lines stay put.
fn tidied(text: &str, name: &str) -> Result<String> {
    let (mut tidy, mut rest, mut depth, mut is_a_value) =
        (String::with_capacity(text.len()), text, 0_usize, false);
    while let Some(first) = rest.chars().next() {
        let len = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '"' | '\'' => string_len(rest, first),
            _ if first.is_ascii_alphanumeric() => rest
                .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                .unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let token = &rest[..len];
        match first {
            '=' => is_a_value = true,
            '\n' => is_a_value &= depth > 0,
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > DEEPEST {
            let line = tidy.matches('\n').count() + 1;
            let message = format!(
                "brackets nest deeper than the limit of {DEEPEST}; use a flat list or a range"
            );
            return Err(CommandError::at(format!("{name}:{line}"), message));
        }
        match token {
            _ if first != '\n' && is_blank(first) => tidy.push(' '),
            "True" | "TRUE" | "False" | "FALSE" if is_a_value => {
                tidy.push_str(&token.to_lowercase())
            }
            _ => tidy.push_str(token),
        }
        rest = &rest[len..];
    }
    Ok(tidy)
}

/// The length of the string that `text` starts with, or of its line if it is not closed.
fn string_len(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (at, character) in text.char_indices().skip(1) {
        if character == '\n' || (character == quote && !escaped) {
            return at + usize::from(character == quote);
        }
        escaped = quote == '"' && character == '\\' && !escaped;
    }
    text.len()
}

/// The likely cause of a syntax error on this line.
fn diagnosis(line: &str) -> Option<&'static str> {
    let code: Vec<char> = format!(" {}  ", line.split('#').next().unwrap_or_default())
        .chars()
        .collect();
    let has =
        |test: &dyn Fn(char, char, char) -> bool| code.windows(3).any(|c| test(c[0], c[1], c[2]));
    let digit = |c: char| c.is_ascii_digit();
    let value = line.split_once('=').map(|(_, value)| value.trim_start());
    Some(match value {
        _ if has(&|_, c, _| matches!(c, '−' | '–' | '—')) => {
            "this has a typographic minus sign (−); type the ASCII hyphen -"
        }
        _ if has(&|_, c, _| matches!(c, '“' | '”' | '‘' | '’')) => {
            "this has curly quotes; type straight ones, \""
        }
        _ if has(&|a, b, c| digit(a) && b == ',' && digit(c)) => {
            "this has a decimal comma or a thousands separator; write a decimal point and no separators, as in 1234.5"
        }
        _ if has(&|a, b, c| !a.is_alphanumeric() && b == '.' && digit(c)) => {
            "a number needs a digit before its decimal point; write 0.5 for .5"
        }
        _ if has(&|a, b, c| digit(a) && b == '.' && !digit(c)) => {
            "a number needs a digit after its decimal point; write 5.0 for 5."
        }
        _ if has(&|a, b, c| {
            digit(a) && matches!(b, 'd' | 'D') && (digit(c) || matches!(c, '-' | '+'))
        }) =>
        {
            "this has a Fortran exponent; write 1e-3 for 1d-3"
        }
        Some(value) if value.starts_with('"') && value.contains('\\') => {
            "a backslash starts an escape in double quotes; use / or single quotes"
        }
        Some(value) if value.starts_with(char::is_alphabetic) => {
            "text needs quotes, as in kind = \"curve\"; a flag is true or false, and a number is written out"
        }
        None if !line.trim_start().starts_with('[') => {
            "write key = value, and start a comment with #"
        }
        _ => return None,
    })
}

fn line_at(text: &str, offset: usize) -> usize {
    text.as_bytes()[..offset.min(text.len())]
        .iter()
        .filter(|&&byte| byte == b'\n')
        .count()
        + 1
}

pub fn parse(text: &str, name: &str) -> Result<Document<String>> {
    let tidy = tidied(text, name)?;
    check_commas(&tidy, name)?;
    Document::parse(tidy.clone()).map_err(|error| {
        let number = line_at(&tidy, error.span().map_or(0, |span| span.start));
        let (line, said) = (
            tidy.lines().nth(number - 1).unwrap_or_default(),
            error.message().trim(),
        );
        let cause = match diagnosis(line) {
            _ if said.contains("duplicate") => "this name is given twice; keep one".into(),
            Some(cause) => cause.into(),
            None => format!("this is not valid TOML: {said}"),
        };
        CommandError::at(
            format!("{name}:{number}"),
            format!("`{}`: {cause}", excerpt(line)),
        )
    })
}

/// A list such as [1, 0,5] is valid TOML, but its author probably meant 0.5.
fn check_commas(text: &str, name: &str) -> Result<()> {
    for (number, line) in (1..).zip(text.lines()) {
        let code = line.split('#').next().unwrap_or_default();
        let Some((_, list)) = code
            .split_once('[')
            .filter(|(before, list)| before.contains('=') && !list.contains(['"', '\'']))
        else {
            continue;
        };
        let is_a_pair = |item: &str| {
            let digits =
                |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
            item.trim_matches([' ', ']', '-'])
                .split_once(',')
                .is_some_and(|(whole, part)| digits(whole) && digits(part))
        };
        if list.contains(", ") && list.split(", ").any(is_a_pair) {
            let message = "this may be a decimal comma; write a decimal point, or a space after every comma of the list";
            return Err(CommandError::at(
                format!("{name}:{number}"),
                format!("`{}`: {message}", excerpt(line)),
            ));
        }
    }
    Ok(())
}
