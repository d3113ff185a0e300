//! The one place where input is read and decoded.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::source::printable;

/// The most bytes in an input file, unless its reader states another limit.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

const MAT_FILE: &str =
    "MATLAB's binary .mat; save the matrix as text with `writematrix(P, \"P.csv\")`";
const PICKLE: &str = "a Python pickle; save the matrix as CSV";

/// How files that are not text begin, and what to tell their owner.
const SIGNATURES: &[(&[u8], &str)] = &[
    (
        b"PK\x03\x04",
        "a workbook or zip archive, such as NumPy's .npz; save it as CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "a workbook; save it as CSV"),
    (
        b"\x93NUMPY",
        "NumPy's binary .npy; save it as text with `numpy.savetxt(\"P.csv\", P, delimiter=\",\")`",
    ),
    (b"MATLAB 5.0 MAT-file", MAT_FILE),
    (b"MATLAB 7.3 MAT-file", MAT_FILE),
    (
        b"\x89HDF",
        "in the binary format HDF5; save the matrix as CSV",
    ),
    (b"PAR1\x15", "in the binary format Parquet; save it as CSV"),
    (b"\x80\x04\x95", PICKLE),
    (b"\x80\x05\x95", PICKLE),
    (
        b"\x1f\x8b",
        "compressed with gzip; unpack it first, or use `write.csv` if it is R's .rds",
    ),
    (
        b"\xfd7zXZ\0",
        "compressed with xz; unpack it first with `xz -d`",
    ),
    (
        b"BZh91AY&SY",
        "compressed with bzip2; unpack it first with `bzip2 -d`",
    ),
    (
        b"\x28\xb5\x2f\xfd",
        "compressed with zstd; unpack it first with `zstd -d`",
    ),
    (b"7z\xbc\xaf", "a 7-Zip archive; unpack it first"),
    (b"\xff\xfe\0\0", "UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32; save it as UTF-8"),
];

/// A decoded input, with the lines of the original.
#[derive(Debug)]
pub struct Text {
    /// What messages call the input.
    pub name: String,
    /// Has no byte-order mark, code fence or no-break space, and ends its lines with `\n` alone.
    pub content: String,
    /// Present when the encoding had to be guessed. The user should see it.
    pub warning: Option<String>,
}

/// Reads a file, or standard input for `-`. Errors name the file.
pub fn read(path: &Path) -> Result<Text> {
    read_within(path, MAX_FILE_BYTES)
}

/// As [`read`], with another limit on the size.
pub fn read_within(path: &Path, max_bytes: u64) -> Result<Text> {
    let (name, bytes) = match path == Path::new("-") {
        true => (
            "standard input".to_owned(),
            drain(std::io::stdin().lock(), max_bytes),
        ),
        false => (path.display().to_string(), read_file(path, max_bytes)),
    };
    decode(&name, bytes.map_err(|error| error.at(&name))?)
}

/// Decodes UTF-8, UTF-16 or a legacy code page. Errors begin with `name`.
pub fn decode(name: &str, bytes: Vec<u8>) -> Result<Text> {
    let (content, guess) = to_unicode(bytes).map_err(|error| error.at(name))?;
    let content = tidy(content);
    if let Some(position) = content.find('\0') {
        let line = 1 + content[..position].matches('\n').count();
        return Err(Error::input(format!(
            "{name}: line {line} has a NUL byte, so this is not a text file, or a damaged one"
        )));
    }
    let warning = guess.map(|encoding| {
        format!(
            "{name} is not UTF-8 and was read as {}; if a name looks wrong, save it as UTF-8",
            encoding.name()
        )
    });
    Ok(Text {
        name: name.to_owned(),
        content,
        warning,
    })
}

/// A user's text in backticks, short and free of control characters, for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

fn read_file(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().map_err(unreadable)?.len() > max_bytes {
        return Err(too_large(max_bytes));
    }
    drain(file, max_bytes)
}

fn drain(source: impl Read, max_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut source = source.take(max_bytes + 1);
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    match source.limit() {
        0 => Err(too_large(max_bytes)),
        _ => Ok(bytes),
    }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::input(format!("cannot be read: {cause}"))
}

fn too_large(max_bytes: u64) -> Error {
    let mebibytes = max_bytes >> 20;
    Error::limit(format!("its size is past the limit of {mebibytes} MiB"))
}

/// The text, and its encoding where that is a guess.
fn to_unicode(bytes: Vec<u8>) -> Result<(String, Option<&'static Encoding>)> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(Error::input(format!("this file is {kind}")));
    }
    let wide = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    if let Some(encoding) = wide {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        let damaged = || Error::input("this UTF-16 file is damaged or cut short");
        return Ok((text.ok_or_else(damaged)?.into_owned(), None));
    }
    Ok(match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let (text, encoding) = from_code_page(error.as_bytes());
            (text, Some(encoding))
        }
    })
}

/// A few odd bytes, among ASCII or UTF-8, are Western letters; whole words go to the detector.
fn from_code_page(bytes: &[u8]) -> (String, &'static Encoding) {
    const SAMPLE: usize = 1 << 16;
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().bytes().filter(|b| !b.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    let is_word = |run: &[u8]| run.iter().all(|byte| !byte.is_ascii());
    let first_word = bytes.windows(3).position(is_word);
    if let Some(start) = first_word.filter(|_| valid < 2 * invalid) {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let line = bytes[..start].iter().rposition(|&byte| byte == b'\n');
        let rest = &bytes[line.unwrap_or(0)..];
        detector.feed(&rest[..rest.len().min(SAMPLE)], rest.len() <= SAMPLE);
        let encoding = detector.guess(None, Utf8Detection::Deny);
        return (encoding.decode(bytes).0.into_owned(), encoding);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    (text, WINDOWS_1252)
}

fn tidy(mut text: String) -> String {
    for (odd, plain) in [
        ("\u{feff}", ""),
        ("\r\r\n", "\n"),
        ("\r\n", "\n"),
        ("\r", "\n"),
        ("\u{a0}", " "),
        ("\u{202f}", " "),
    ] {
        if text.contains(odd) {
            text = text.replace(odd, plain);
        }
    }
    // DOS marks the end of a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    without_fence(&text).unwrap_or(text)
}

/// Blanks the code fence round text that was copied from a web page.
fn without_fence(text: &str) -> Option<String> {
    let (before, rest) = text.split_once("```")?;
    let inside = rest[rest.find('\n')?..].trim_end().strip_suffix("```")?;
    before.trim().is_empty().then(|| [before, inside].concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    fn decoded(bytes: impl Into<Vec<u8>>) -> Text {
        decode("input", bytes.into()).unwrap()
    }

    #[test]
    fn unicode_encodings_and_line_ends_all_read_alike() {
        let clean = "x,λ\n1,2\n";
        for saved in [clean, "\u{feff}x,λ\r\n1,2\r\n", "x,λ\r1,2\r\r\n\u{1a}"] {
            let units = || saved.encode_utf16();
            let little: Vec<u8> = units().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = units().flat_map(u16::to_be_bytes).collect();
            for bytes in [saved.into(), little, big] {
                let text = decoded(bytes);
                assert_eq!((text.content.as_str(), text.warning), (clean, None));
            }
        }
    }

    #[test]
    fn a_code_page_is_read_with_a_warning_that_names_it() {
        for (encoding, words) in [
            (WINDOWS_1252, "prêt, 5 µs"),
            (encoding_rs::WINDOWS_1251, "очередь пуста"),
            (encoding_rs::SHIFT_JIS, "待ち行列の表です"),
        ] {
            let text = decoded(encoding.encode(words).0);
            assert_eq!(text.content, words);
            assert!(text.warning.unwrap().contains(encoding.name()));
        }
    }

    #[test]
    fn a_stray_byte_leaves_the_utf8_round_it_intact() {
        let bytes = ["λμ caf".as_bytes(), b"\xe9"].concat();
        assert_eq!(decoded(bytes).content, "λμ café");
    }

    #[test]
    fn a_code_fence_goes_and_line_numbers_stay() {
        assert_eq!(decoded("```csv\n1,2\n```\n").content, "\n1,2\n");
    }

    #[test]
    fn what_is_not_text_is_refused_with_its_kind() {
        for (bytes, cause) in [
            (&b"PK\x03\x04rest"[..], "workbook"),
            (b"\x93NUMPY\x01\0", "savetxt"),
            (b"MATLAB 5.0 MAT-file, Platform", "writematrix"),
            (b"\xfd7zXZ\0\0", "xz -d"),
            (b"\xff\xfea\0b", "cut short"),
            (b"1,2\n3\0", "line 2 has a NUL"),
        ] {
            let error = decode("input", bytes.into()).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }

    #[test]
    fn an_endless_stream_stops_at_the_limit() {
        let error = drain(std::io::repeat(b'1'), 1 << 20).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_eq!(drain(&b"1234"[..], 4).unwrap(), b"1234");
    }
}
