//! Text as people save it.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Bytes that are not UTF-8 count as
/// Windows-1252. Every line of the result ends in `\n` or `\r\n`. Clean UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, 1..=0xff, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => UTF_16LE.decode_without_bom_handling(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => UTF_16BE.decode_without_bom_handling(bytes).0,
        _ => narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    };
    // DOS ends a file with Ctrl-Z, and some writers pad it with zeros.
    fn trimmed(text: &str) -> &str {
        text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0'])
    }
    if has_lone_return(text.as_bytes()) {
        return trimmed(&text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").into();
    }
    match text {
        Cow::Borrowed(text) => trimmed(text).into(),
        Cow::Owned(text) => trimmed(&text).to_owned().into(),
    }
}

fn has_lone_return(bytes: &[u8]) -> bool {
    // With no early exit this is vectorised.
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
    pairs.fold(bytes.ends_with(b"\r"), |found, (&this, &next)| found | ((this == b'\r') & (next != b'\n')))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Cow<'_, str> {
    bytes.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Line by line, since a UTF-8 file may have gained one comment in a code page.
fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    fn line(bytes: &[u8]) -> Cow<'_, str> {
        str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
    }
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).map(line).collect::<String>().into();
    str::from_utf8(bytes).map_or_else(|_| lines(), Cow::Borrowed)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "# café\nv 1 2 3\n";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let forms: [Vec<u8>; 5] = [
                marked.clone().into_bytes(),
                marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
                marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            ];
            forms.iter().for_each(|bytes| assert_eq!(decode(bytes), text));
        }
        assert_eq!(decode(b"# caf\xe9\rv 1 2 3\r\x1a"), text);
    }
}
