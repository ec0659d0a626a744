//! Tables for the terminal.

/// Lines up the cells of each column: numbers to the right, and text to the left.
pub(super) fn align(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let cells = |column: usize| rows.iter().filter_map(move |row| row.get(column));
    let layout = |column: usize| {
        let width = cells(column).map(|cell| cell.chars().count()).max().unwrap_or(0);
        let numbers = cells(column).filter(|cell| cell.parse::<f64>().is_ok()).count();
        let words = cells(column).skip(1).filter(|cell| cell.chars().count() > 1).count();
        let has_equations = cells(column).any(|cell| cell.contains(" = "));
        (width, numbers > 0 && 2 * numbers >= words && !has_equations)
    };
    let layouts: Vec<_> = (0..columns).map(layout).collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&layouts).map(|(cell, &(width, numeric))| match numeric {
            true => format!("{cell:>width$}  "),
            false => format!("{cell:<width$}  "),
        });
        padded.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
