//! A JSON-stat cube laid out as a long table.

use anyhow::Result;

use super::jsonstat::{Dataset, Value};
use super::limits::Budget;
use super::sheet::{CellKind, Sheet, SheetBuilder};

/// One row for each combination of categories, missing values included. Each dimension gives a
/// column of codes under its id and one of labels under `ID label`; `value` comes last.
pub fn read(dataset: &Dataset, budget: &mut Budget) -> Result<Sheet> {
    let dimensions = dataset.dimensions();
    let mut sheet = SheetBuilder::new(&dataset.label, budget);
    for (index, dimension) in dimensions.iter().enumerate() {
        sheet.push(1, 2 * index, CellKind::Text, &dimension.id)?;
        sheet.push(1, 2 * index + 1, CellKind::Text, &format!("{} label", dimension.id))?;
    }
    let value_column = 2 * dimensions.len();
    sheet.push(1, value_column, CellKind::Text, "value")?;

    for (row, cell) in (2..).zip(dataset.cells()?) {
        for (index, dimension) in dimensions.iter().enumerate() {
            let category = cell.category(dimension);
            sheet.push(row, 2 * index, CellKind::Text, &category.code)?;
            sheet.push(row, 2 * index + 1, CellKind::Text, &category.label)?;
        }
        match cell.value {
            Some(Value::Number(number)) => {
                sheet.push(row, value_column, CellKind::Number, &number.to_string())?
            }
            Some(Value::Text(text)) => sheet.push(row, value_column, CellKind::Text, text)?,
            None => {}
        }
    }
    Ok(sheet.finish())
}
