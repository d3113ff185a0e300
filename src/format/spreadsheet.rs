//! Writes CSV that a spreadsheet can open safely.

use crate::number::parse_rational;

/// Rows as CSV text, in which no cell can become a formula. Numbers stay as they are.
pub fn csv_text<Cell: AsRef<str>>(
    rows: impl IntoIterator<Item = impl IntoIterator<Item = Cell>>,
) -> String {
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.flexible(true).from_writer(Vec::new());
    for row in rows {
        let cells = row.into_iter().map(|cell| defused(cell.as_ref()));
        writer.write_record(cells).expect("memory takes any row");
    }
    let bytes = writer.into_inner().expect("memory takes any row");
    String::from_utf8(bytes).expect("every cell is text")
}

/// Puts an apostrophe before each formula, also where another separator would start a cell.
fn defused(cell: &str) -> String {
    if cell.starts_with('-') && parse_rational(cell).is_ok() {
        return cell.to_owned();
    }
    let mut safe = String::with_capacity(cell.len());
    let mut starts_cell = true;
    for letter in cell.chars() {
        if starts_cell && "=+-@＝＋－＠".contains(letter) {
            safe.push('\'');
        }
        safe.push(letter);
        let is_skipped = letter.is_whitespace() || letter == '"';
        starts_cell = ";\t\r\n".contains(letter) || (starts_cell && is_skipped);
    }
    safe
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_cannot_become_a_formula() {
        let row = ["=1+1", " @SUM(A1)", "-2+3", "+A1", "\t=A1", "a;=A1"];
        let safe = "'=1+1, '@SUM(A1),'-2+3,'+A1,\t'=A1,a;'=A1\n";
        assert_eq!(csv_text([row]), safe);
    }

    #[test]
    fn numbers_and_plain_text_are_untouched() {
        let row = ["-1.5e-3", "3/2", "a-b", "x, y"];
        assert_eq!(csv_text([row]), "-1.5e-3,3/2,a-b,\"x, y\"\n");
    }
}
