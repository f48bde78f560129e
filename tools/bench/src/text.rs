//! Numbers and tables in Markdown.

/// Two or three significant digits, or a whole number with its thousands marked.
pub fn number(value: f64) -> String {
    if value.abs() < 99.95 {
        let decimals = match value.abs() {
            ..0.0995 => 3,
            ..9.995 => 2,
            _ => 1,
        };
        return format!("{value:.decimals$}");
    }
    let mut digits = format!("{value:.0}");
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// Text that may hold bars, as |x-y| does, for a cell of a table.
pub fn cell(text: impl ToString) -> String {
    text.to_string().replace('|', "\\|")
}

/// `header` holds the titles between bars. The first `words` columns hold words, the rest numbers.
pub fn table(header: &str, words: usize, rows: impl IntoIterator<Item = String>) -> String {
    let rule = "---|".repeat(words) + &"--:|".repeat(header.split('|').count() - words);
    rows.into_iter()
        .fold(format!("| {header} |\n|{rule}\n"), |table, row| {
            table + "| " + &row + " |\n"
        })
}

/// Puts `body` between the lines `<!-- name -->` and `<!-- end -->` of a page.
pub fn replace(page: &str, name: &str, body: &str) -> Result<String, String> {
    let start = format!("<!-- {name} -->\n");
    let (before, rest) = page
        .split_once(&start)
        .ok_or_else(|| format!("the page lacks {start}"))?;
    let end = rest
        .find("<!-- end -->")
        .ok_or_else(|| format!("the page does not end {start}"))?;
    Ok(format!("{before}{start}\n{body}\n{}", &rest[end..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_grouped() {
        let shown = [0.456, 9.999, 99.99, 999.0, 28401.2, 1234567.0].map(number);
        assert_eq!(shown, ["0.46", "10.0", "100", "999", "28,401", "1,234,567"]);
    }

    #[test]
    fn only_the_named_part_of_a_page_changes() {
        let page = "<!-- a -->\nold\n<!-- end -->\nprose\n<!-- b -->\nold\n<!-- end -->\n";
        assert_eq!(
            replace(page, "a", "new\n").unwrap(),
            page.replacen("old", "\nnew\n", 1)
        );
        assert!(replace(page, "c", "new\n").is_err());
    }
}
