//! The statements of OBJ and MTL files.

/// A keyword and what follows it, over one line or several that are joined by backslashes.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub keyword: &'a str,
    pub rest: &'a str,
}

impl<'a> Statement<'a> {
    /// The words after the keyword, up to a comment.
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        let mut words = self.rest.split_ascii_whitespace();
        let mut ended = false;
        std::iter::from_fn(move || {
            loop {
                let mut word = words.next().filter(|_| !ended)?;
                // The `#` of `1.#QNAN` starts no comment.
                if let Some(at) = word.bytes().position(|byte| byte == b'#').filter(|&at| !word[..at].ends_with("1.")) {
                    (word, ended) = (&word[..at], true);
                }
                match word.strip_suffix('\\').unwrap_or(word) {
                    "" => {}
                    word => return Some(word),
                }
            }
        })
    }

    /// All after the keyword as one name, which may hold spaces and `#`.
    pub fn name(self) -> &'a str {
        unquoted(
            self.rest
                .trim_start_matches(|c: char| c.is_whitespace())
                .trim_start_matches("\\\n")
                .trim_start_matches("\\\r\n"),
        )
    }
}

pub fn unquoted(name: &str) -> &str {
    let name = name.trim();
    name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).filter(|name| !name.contains('"')).unwrap_or(name)
}

/// A name without the comment that may follow it.
pub fn uncommented(name: &str) -> &str {
    unquoted([" #", "\t#"].iter().fold(name, |name, mark| name.split(mark).next().unwrap_or(name)))
}

/// The length of the first line, with its end and any lines that continue it.
pub fn line_length(text: &str) -> usize {
    let mut end = 0;
    loop {
        let start = end;
        end = text[start..].find('\n').map_or(text.len(), |at| start + at + 1);
        let line = text[start..end].trim_ascii_end();
        // A comment may end with a Windows folder.
        if end == text.len() || !line.ends_with('\\') || line.contains('#') {
            return end;
        }
    }
}

pub fn statements(mut text: &str) -> impl Iterator<Item = Statement<'_>> {
    std::iter::from_fn(move || {
        while !text.is_empty() {
            let line;
            (line, text) = text.split_at(line_length(text));
            // Files that were joined end to end have byte-order marks inside.
            let line = line.trim_start_matches('\u{feff}').trim_ascii();
            if !line.is_empty() && !line.starts_with('#') {
                let (keyword, rest) =
                    line.split_at(line.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(line.len()));
                return Some(Statement { keyword, rest });
            }
        }
        None
    })
}
