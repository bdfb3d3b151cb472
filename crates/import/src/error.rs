//! What is wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file that cannot be used. It prints as `file:line:column: cause`, with control characters escaped.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ImportError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Details {
    file: PathBuf,
    line: Option<usize>,
    column: Option<usize>,
    cause: String,
    excerpt: Option<String>,
}

impl ImportError {
    #[doc(hidden)]
    pub fn new(file: impl AsRef<Path>, cause: impl fmt::Display) -> Self {
        let (file, cause) = (file.as_ref().into(), escaped(&cause.to_string()));
        Self(Box::new(Details { file, line: None, column: None, cause, excerpt: None }))
    }

    #[doc(hidden)]
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    #[doc(hidden)]
    pub fn at(mut self, line: usize, column: usize) -> Self {
        self.0.column = Some(column);
        self.at_line(line)
    }

    /// Points at a byte of the file's text, and shows the line that holds it.
    #[doc(hidden)]
    pub fn at_offset(mut self, text: &str, offset: usize) -> Self {
        const SHOWN_EACH_SIDE: usize = 80;
        let (before, after) = text.split_at(text.floor_char_boundary(offset));
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let column = before.chars().count() + 1;
        let show = |part: String| escaped(&part.replace('\t', " "));
        let left = show(before.chars().skip(column.saturating_sub(SHOWN_EACH_SIDE)).collect());
        let right = show(after.chars().take(SHOWN_EACH_SIDE).take_while(|c| !matches!(c, '\r' | '\n')).collect());
        let (margin, indent) = (line.to_string().len(), left.chars().count());
        self.0.excerpt = Some(format!("  {line} | {left}{right}\n  {:margin$} | {:indent$}^", "", ""));
        self.at(line, column)
    }

    /// The file at fault.
    pub fn file(&self) -> &Path {
        &self.0.file
    }

    /// The line at fault, counted from 1, in a text file.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column at fault, counted from 1 in characters.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The message on one line.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        let place: String = [self.line(), self.column()].iter().flatten().map(|at| format!(":{at}")).collect();
        format!("{}{place}: {}", escaped(&self.file().to_string_lossy()), self.cause())
    }
}

impl fmt::Display for ImportError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary())?;
        self.0.excerpt.iter().try_for_each(|excerpt| write!(f, "\n{excerpt}"))
    }
}

impl std::error::Error for ImportError {}

/// Text from a file made safe for a terminal: control and direction characters are escaped, and its length is capped.
pub fn escaped(text: &str) -> String {
    const LONGEST: usize = 1000;
    let mut safe = String::new();
    for (count, c) in text.chars().enumerate() {
        if count == LONGEST {
            return safe + "...";
        }
        if c.is_control() || matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}

/// The known word that is most like a mistyped one, if any is like it at all.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let short = |word: &str| word.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
    let word = short(word);
    let likeness = |known: String| {
        let overlaps = word.len().min(known.len()) > 2 && (known.contains(&word) || word.contains(&known));
        strsim::normalized_damerau_levenshtein(&word, &known) + if overlaps { 0.3 } else { 0.0 }
    };
    let scored = known.into_iter().map(|known| (likeness(short(known)), known));
    scored.filter(|(score, _)| *score >= 0.5).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, known)| known)
}
