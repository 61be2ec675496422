//! Bytes as people save them, to text with `\n` line ends and composed accents.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

/// The Ctrl-Z with which DOS ends a file.
const END_OF_FILE: char = '\u{1a}';
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Decodes by the byte-order mark if there is one, else as UTF-16, UTF-8 or Windows-1252, whichever
/// fits. An error says why the bytes are no text.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let encoding = match bytes {
        // The signatures of ZIP and gzip.
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
            return Err("it is an archive or a workbook; unpack it, or export it as CSV");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("it is UTF-32; save it as UTF-8");
        }
        // In UTF-16, one byte of an ASCII character is 0.
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };

    // A byte-order mark overrides the guess.
    let (text, _, malformed) = encoding.decode(bytes);
    if malformed || text.contains('\0') {
        return Err("it is not text in UTF-8, UTF-16 or Windows-1252");
    }
    Ok(text.trim_end_matches(END_OF_FILE).to_owned())
}

/// Makes every line end `\n`, and gives each accented letter one spelling.
pub(crate) fn normalize(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }

    if text.is_ascii() {
        text
    } else {
        // Joining files leaves their byte-order marks in the middle.
        text.nfc().filter(|&c| c != BYTE_ORDER_MARK).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        for bytes in [
            b"caf\xe9.\r\n".to_vec(),
            "\u{feff}café.\r".into(),
            "cafe\u{301}.\n".into(),
            utf16("\u{feff}café.\r\n", u16::to_le_bytes),
            utf16("\u{feff}café.\n", u16::to_be_bytes),
            utf16("café.\n", u16::to_le_bytes),
            utf16("café.\n", u16::to_be_bytes),
        ] {
            assert_eq!(normalize(decode(&bytes).unwrap()), "café.\n");
        }
    }

    #[test]
    fn binary_files_are_named_as_such() {
        assert!(decode(b"PK\x03\x04").unwrap_err().contains("workbook"));
        assert!(decode(b"\x7fELF\0\0").unwrap_err().contains("not text"));
    }
}
