//! A JSON-stat cube laid out as a long table.

use anyhow::Result;

use super::jsonstat::{Dataset, Value};
use super::limits::Budget;
use super::sheet::{CellKind, Sheet, SheetBuilder};

/// One row for each combination of categories, missing values included. Each dimension gives a
/// column of codes under its id and one of labels under `ID label`; `value` comes last.
pub fn read(dataset: &Dataset, budget: &mut Budget) -> Result<Sheet> {
    let dimensions = dataset.dimensions();
    let rows = dimensions.iter().fold(1_usize, |rows, it| rows.saturating_mul(it.categories.len()));
    budget.check_rows(rows)?;
    let mut sheet = SheetBuilder::new(&dataset.label, budget);
    for (index, dimension) in dimensions.iter().enumerate() {
        sheet.push(1, 2 * index, CellKind::Text, &dimension.id)?;
        sheet.push(1, 2 * index + 1, CellKind::Text, &format!("{} label", dimension.id))?;
    }
    let value_column = 2 * dimensions.len();
    sheet.push(1, value_column, CellKind::Text, "value")?;

    let mut cells = dataset.cells().peekable();
    for position in 0..rows {
        let row = position + 2;
        let mut stride = rows;
        let mut has_value = true;
        for (index, dimension) in dimensions.iter().enumerate() {
            stride /= dimension.categories.len();
            let category = &dimension.categories[position / stride % dimension.categories.len()];
            has_value &=
                cells.peek().is_some_and(|it| std::ptr::eq(it.category(dimension), category));
            sheet.push(row, 2 * index, CellKind::Text, &category.code)?;
            sheet.push(row, 2 * index + 1, CellKind::Text, &category.label)?;
        }
        match cells.next_if(|_| has_value).map(|cell| cell.value) {
            Some(Value::Number(number)) => {
                sheet.push(row, value_column, CellKind::Number, &number.to_string())?
            }
            Some(Value::Text(text)) => sheet.push(row, value_column, CellKind::Text, text)?,
            None => {}
        }
    }
    Ok(sheet.finish())
}
