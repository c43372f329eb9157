//! A module's text, taken apart into its numbers and what stands between them.

use super::super::library::MARK;

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    /// `None` where it is too large to be a parameter.
    pub value: Option<i64>,
    /// The width of a sized literal, and whether it is signed.
    pub word: Option<(i64, bool)>,
}

pub struct Tokens<'a> {
    pub numbers: Vec<Token<'a>>,
    /// What comes before each number, and last what follows them all.
    pub between: Vec<&'a str>,
}

pub fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl<'a> Tokens<'a> {
    /// Comments, strings, names and the literals of one bit hold no numbers.
    pub fn of(text: &'a str) -> Self {
        let (mut numbers, mut between, mut start, mut at) = (Vec::new(), Vec::new(), 0, 0);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            let through = |end: char| rest[1..].find(end).map_or(rest.len(), |place| place + 2);
            let length = match first {
                '/' if rest.starts_with("//") => through('\n'),
                '"' | MARK => through(first),
                _ if is_in_name(first) => rest.find(|c| !is_in_name(c) && c != '\'').unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            if first.is_ascii_digit()
                && let Some(token) = Token::of(&rest[..length])
            {
                between.push(&text[start..at]);
                numbers.push(token);
                start = at + length;
            }
            at += length;
        }
        between.push(&text[start..]);
        Self { numbers, between }
    }

    /// What two texts have in common if they differ only in numbers.
    pub fn outline(&self) -> (Vec<&'a str>, Vec<Option<bool>>) {
        (self.between.clone(), self.numbers.iter().map(|token| token.word.map(|word| word.1)).collect())
    }
}

impl<'a> Token<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let Some((bits, rest)) = text.split_once('\'') else {
            return Some(Self { text, value: Some(text.parse::<i32>().ok()?.into()), word: None });
        };
        let (is_signed, rest) = rest.strip_prefix('s').map_or((false, rest), |rest| (true, rest));
        let value = i32::from_str_radix(rest.get(1..)?, if rest.starts_with('h') { 16 } else { 10 });
        let bits = bits.parse::<i64>().ok().filter(|&bits| bits > 1)?;
        // The top bit of a signed literal is its sign, which a parameter must have too.
        let with_sign = |value: i64| {
            if is_signed && bits < 32 && value >> (bits - 1) == 1 { value - (1 << bits) } else { value }
        };
        Some(Self { text, value: value.ok().map(i64::from).map(with_sign), word: Some((bits, is_signed)) })
    }
}
