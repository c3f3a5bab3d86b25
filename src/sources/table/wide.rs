//! Tables with years, months, weeks, areas, ages or sexes side by side.

use std::collections::{BTreeSet, HashMap};

use super::columns::{Columns, Header, Spread};
use super::contents::{self, is_number, is_period, is_spelt_date, is_spelt_week, is_year, mostly};
use super::headings::{self, TableField};
use super::labels::is_remainder;
use super::monthly;
use super::notes::Notes;
use super::side_headings::{self, HeadingLabels};
use crate::config::{Across, TableLayout};
use crate::domain::Area;
use crate::formats::{Cell, Doubt, MonthLabel, Names, Row, Sheet, Table, setting};

/// The most rows that a header may have, as for years above sexes above ages.
const HEADER_ROWS: usize = 3;
/// How many rows are tried as the header's last. Few titles are followed by a row with figures.
const MOST_TRIES: usize = 4;
const TIME: [TableField; 7] = [
    TableField::Date,
    TableField::Week,
    TableField::Month,
    TableField::Day,
    TableField::Start,
    TableField::End,
    TableField::Days,
];

/// Whether the heading of deaths is only the caption of several columns, named in the next row.
pub fn is_subdivided(table: Table, counts: Names, layout: &TableLayout) -> bool {
    let (Some(deaths), Some(next)) = (table.header().find(counts), table.rows().next()) else {
        return false;
    };
    let (first, second) = (deaths.column(), deaths.column() + 1);
    let is_label =
        |at| !next.cell(at).is_empty() && side_headings::read(next.cell(at), layout).is_some();
    let above = table.header().cell(second);
    let spans = above.is_empty() || above.text() == deaths.text();
    spans && continues_header(next) && is_label(first) && is_label(second)
}

pub fn find<'a>(sheet: &'a Sheet, layout: &TableLayout) -> Option<Columns<'a>> {
    let rows: Vec<Row> = Table::candidates(sheet).map(Table::header).collect();
    let header_to = |lowest: usize| {
        let adjacent = (0..).zip(rows[..=lowest].iter().rev().take(HEADER_ROWS));
        let adjacent = adjacent.take_while(|(up, row)| row.number() + up == rows[lowest].number());
        // A title has one cell, at the left.
        let is_part = |row: &Row| row.width() > 1;
        Header(adjacent.map(|(_, row)| *row).take_while(is_part).collect())
    };
    let is_lowest = |index: &usize| {
        let next = rows[*index].below().find(|row| row.filled().count() > 1);
        rows[*index].filled().count() > 1 && next.is_some_and(|next| !continues_header(next))
    };
    let named = match layout.across {
        Some(Across::Areas) => Some(TableField::Area),
        Some(Across::Ages) => Some(TableField::Age),
        Some(Across::Sexes) => Some(TableField::Sex),
        _ => None,
    };
    // Whatever follows the first row of figures is no header.
    let is_first = |index: &usize| !is_of_figures(rows[*index], &rows[..*index]);
    let lowest = (0..rows.len()).take_while(is_first).filter(is_lowest).take(MOST_TRIES);
    lowest.map(header_to).find_map(|header| {
        let of_areas = || under(header.clone(), Some(TableField::Area), layout).filter(shows_areas);
        under(header.clone(), named, layout).or_else(|| layout.across.is_none().then(of_areas)?)
    })
}

/// Whether a row holds figures: it has a period, at its start or under a heading for one, and its
/// numbers are no run of weeks or years.
fn is_of_figures(row: Row, above: &[Row]) -> bool {
    let names = [headings::DATE, headings::WEEK, headings::MONTH].concat();
    let headed = above.iter().rev().take(HEADER_ROWS).filter_map(|it| it.find(&names));
    let is_dated = is_period(row.cell(0))
        || is_year(row.cell(0))
        || headed.map(|heading| row.cell(heading.column())).any(|cell| {
            is_period(cell)
                && row.filled().any(|it| is_number(it) && !is_period(it) && !is_year(it))
        });
    is_dated && row.filled().skip(1).any(is_number) && !has_run(row)
}

/// Whether a row can be a part of the header: it has only words, dates, or numbers that count up
/// one by one.
pub fn continues_header(row: Row) -> bool {
    let is_figure = |cell: Cell| is_number(cell) && !is_spelt_date(cell);
    let opens_record =
        row.filled().next().is_some_and(|first| first.column() == 0 && is_period(first));
    let has_marks = row.filled().skip(1).any(Cell::is_missing);
    let is_captioned =
        row.cell(0).is_empty() || row.find(&[headings::WEEK, headings::MONTH].concat()).is_some();
    !opens_record && !has_marks && (!row.filled().any(is_figure) || (is_captioned && has_run(row)))
}

/// Whether most of its numbers are one more than the last, as weeks and years are.
fn has_run(row: Row) -> bool {
    let numbers: Vec<u32> =
        row.filled().filter_map(|it| it.without_mark().0.as_integer()).collect();
    let are_years = row.filled().filter(|cell| is_number(*cell)).all(is_year);
    let is_step = |two: &&[u32]| two[0] + 1 == two[1] || (are_years && two[1] + 1 == two[0]);
    let steps = numbers.windows(2).filter(is_step).count();
    (are_years || numbers.iter().all(|it| *it <= 99))
        && steps > 0
        && steps * 3 >= (numbers.len() - 1) * 2
}

/// Reads the table under this header as columns side by side. Headings that are not understood are
/// taken for labels of the field `named`, if there is one.
fn under<'a>(
    header: Header<'a>,
    named: Option<TableField>,
    layout: &TableLayout,
) -> Option<Columns<'a>> {
    let mut columns = Columns::labelled(header, layout).ok()?;
    let table = columns.table();
    if named == Some(TableField::Area) {
        // `County` and `AR` head an area's deaths here, and not the names of areas or the years.
        for field in
            [TableField::Area, TableField::Year].into_iter().filter(|it| it.named(layout).is_none())
        {
            let is_count = |cell| is_number(cell) && (field == TableField::Area || !is_year(cell));
            if mostly(&columns.sample(field), is_count) {
                columns.at.remove(&field);
            }
        }
    }
    let is_dated_down =
        |columns: &Columns| columns.key().is_some_and(|it| mostly(&columns.sample(it), is_period));
    if !is_dated_down(&columns) {
        columns.at.retain(|field, _| !TIME.contains(field));
        let mut found = columns.others().into_iter().filter_map(|column| {
            let cells = contents::sample(table, column);
            let is_day = |cell| is_spelt_date(cell) || contents::is_day_of_year(cell);
            let date = mostly(&cells, is_day).then_some((TableField::Date, column));
            let is_month = |cell: Cell| {
                MonthLabel::parse(cell.text())
                    .is_some_and(|it| it.is_spelt && it.short_year.is_none())
            };
            date.or(mostly(&cells, is_spelt_week).then_some((TableField::Week, column)))
                .or(mostly(&cells, is_month).then_some((TableField::Month, column)))
        });
        // Under a row of dates, a first column of such cells would be a part of the header.
        columns.at.extend(found.next().filter(|(_, column)| *column < 2));
    }
    let is_time_across = columns.key().is_none();
    let holds_figures = |column: &usize| {
        let cells = contents::sample(table, *column);
        let heading = columns.header.heading(*column);
        let is_other = [
            headings::COVID,
            headings::EXPECTED,
            headings::POPULATION,
            headings::MONTH,
            headings::DAY,
        ];
        (cells.is_empty() || mostly(&cells, is_number))
            && !heading.is_empty()
            && !heading.is_any(&is_other.concat())
    };
    let mut candidates: Vec<usize> = columns.others().into_iter().filter(holds_figures).collect();
    // A first column that holds years is no column of deaths, whatever its heading.
    if is_time_across
        && candidates.first() == Some(&0)
        && mostly(&contents::sample(table, 0), is_year)
    {
        candidates.remove(0);
    }
    let mut spreads = spreads(&columns.header, &candidates, named, is_time_across, layout);
    for field in [TableField::Year, TableField::Month, TableField::Week, TableField::Date] {
        let has = |spread: &Spread| spread.label(field).is_some();
        // Where most columns name a year, month, week or date, the others are dropped: they are totals,
        // averages, or weeks still to come.
        if spreads.iter().filter(|spread| has(spread)).count() * 2 > spreads.len() {
            spreads.retain(has);
        }
    }
    columns.spreads = spreads;
    // Beside a column for each year, one that always gives the same year only dates the file.
    if columns.is_across(TableField::Year) && columns.sample(TableField::Year).len() == 1 {
        columns.at.remove(&TableField::Year);
    }
    let labelled = columns.spreads.iter().filter(|spread| !spread.labels.is_empty()).count();
    let is_part_beside_total = columns.spreads.len() > 1
        && named.is_none()
        && [TableField::Sex, TableField::Age].iter().any(|field| columns.is_across(*field));
    let least = if layout.across.is_some() || is_part_beside_total { 1 } else { 2 };
    let is_both = |field: &TableField| columns.at.contains_key(field) && columns.is_across(*field);
    let is_sound = columns.key().is_some()
        && ![TableField::Date, TableField::Week, TableField::Year].iter().any(is_both);
    (is_sound && labelled >= least).then_some(columns)
}

fn spreads<'a>(
    header: &Header<'a>,
    candidates: &[usize],
    mut named: Option<TableField>,
    is_time_across: bool,
    layout: &TableLayout,
) -> Vec<Spread<'a>> {
    let says_weeks = layout.across == Some(Across::Weeks)
        || header
            .0
            .iter()
            .flat_map(|row| row.filled())
            .any(|cell| cell.folded().split(' ').any(|word| headings::WEEK.contains(&word)));
    let mut spreads: Vec<Option<HeadingLabels>> =
        candidates.iter().map(|_| Some(Vec::new())).collect();
    for (height, row) in header.0.iter().enumerate() {
        let cells: Vec<Cell> = candidates.iter().map(|column| row.cell(*column)).collect();
        // Headings that all open with the same unknown word may be of anything, so the user must
        // vouch for them.
        let cells = match layout.across {
            Some(Across::Ages | Across::Sexes)
                if !cells.iter().all(|it| side_headings::read(*it, layout).is_some()) =>
            {
                side_headings::without_common_opening(cells)
            }
            _ => cells,
        };
        let is_caption =
            contents::distinct(cells.iter().copied().filter(|it| !it.is_empty())).len() < 2
                && (height > 0 || candidates.len() > 1);
        let are_months = is_time_across && !says_weeks && name_months(&cells);
        let seeks_areas = named == Some(TableField::Area);
        let is_code = |cell: Cell| seeks_areas && side_headings::may_be_code(cell);
        let is_read = |cell: Cell| {
            cell.is_empty()
                || are_months
                || (side_headings::read(cell, layout).is_some() && !is_code(cell))
        };
        let names = named.take_if(|_| !is_caption && !cells.iter().copied().all(is_read));
        let reaches_52 = cells.iter().any(|cell| cell.as_integer() == Some(52));
        let are_weeks = is_time_across && has_run(*row) && (says_weeks || reaches_52);
        let read = |cell: Cell<'a>| {
            let labels = side_headings::read(cell, layout);
            match names {
                _ if are_weeks && cell.without_mark().0.as_integer().is_some_and(|it| it <= 99) => {
                    Some(vec![(TableField::Week, cell.without_mark().0)])
                }
                _ if are_months && monthly::label(cell).is_some() => {
                    Some(vec![(TableField::Month, cell)])
                }
                Some(field)
                    if is_code(cell)
                        || labels
                            .as_ref()
                            .is_none_or(|it| !it.is_empty() && field == TableField::Area) =>
                {
                    Some(vec![(field, side_headings::name(cell))])
                }
                _ => labels.or(is_caption.then(Vec::new)),
            }
        };
        // A merged cell has its text in its first column only. Dates and weeks are never merged.
        let mut merged = Some(Vec::new());
        for (spread, cell) in spreads.iter_mut().zip(cells) {
            let is_period =
                |labels: &HeadingLabels| labels.iter().any(|(field, _)| TIME.contains(field));
            if !cell.is_empty() || height == 0 || merged.as_ref().is_some_and(is_period) {
                merged = read(cell);
            }
            *spread = spread.take().zip(merged.clone()).map(|(own, above)| [own, above].concat());
        }
    }
    let spread = |(labels, &column): (Option<HeadingLabels<'a>>, &usize)| {
        Some(Spread { column, labels: labels? })
    };
    let mut spreads: Vec<Spread> = spreads.into_iter().zip(candidates).filter_map(spread).collect();
    place_unknowns(&mut spreads);
    spreads
}

/// Whether these headings are months. Bare numbers must be all twelve, and `2010-11` among its like
/// is a season.
fn name_months(cells: &[Cell]) -> bool {
    let labels: Vec<MonthLabel> = cells.iter().filter_map(|cell| monthly::label(*cell)).collect();
    let numbers: BTreeSet<u32> = labels.iter().map(|label| label.number).collect();
    let is_plain = labels.iter().all(|label| label.is_spelt || label.year.is_some());
    let is_other = |cell: &Cell| monthly::label(*cell).is_none() && is_period(*cell);
    numbers.len() >= if is_plain { 2 } else { 12 }
        && !mostly(cells, is_year)
        && !cells.iter().any(is_other)
}

/// A column headed `Unknown` is of sex, and not of age, if it follows a sex that has no age.
fn place_unknowns(spreads: &mut [Spread]) {
    let mut follows_sex =
        spreads.iter().all(|it| it.label(TableField::Age).is_none_or(is_remainder));
    for spread in spreads {
        let has_sex = spread.label(TableField::Sex).is_some();
        // Above a row of ages, it can be nothing else.
        let is_above_age =
            spread.labels.iter().filter(|(field, _)| *field == TableField::Age).count() > 1;
        let mut labels = spread.labels.iter_mut();
        match labels.rfind(|(field, cell)| *field == TableField::Age && is_remainder(*cell)) {
            Some((field, _)) if !has_sex && (follows_sex || is_above_age) => {
                *field = TableField::Sex
            }
            _ => follows_sex = has_sex && spread.label(TableField::Age).is_none(),
        }
    }
}

/// Headings are taken for areas unasked only if they name countries, or add up to a total beside them.
fn shows_areas(columns: &Columns) -> bool {
    let (parts, totals): (Vec<&Spread>, Vec<&Spread>) =
        columns.spreads.iter().partition(|spread| spread.label(TableField::Area).is_some());
    let is_known = |name: Cell| {
        let is_coded = |area: Area| area.is_known() || !area.is_country();
        let name = name.text();
        name.parse().is_ok_and(is_coded)
            || Area::from_name(name).or(Area::from_alpha3(name)).is_some()
    };
    let sum = |spreads: &[&Spread]| -> f64 {
        let cells = spreads.iter().flat_map(|spread| columns.table().cells(spread.column));
        cells.filter_map(contents::number).sum()
    };
    let adds_up = totals.len() == 1 && (sum(&parts) / sum(&totals) - 1.0).abs() < 0.02;
    !parts.is_empty()
        && (adds_up || parts.iter().filter_map(|it| it.label(TableField::Area)).all(is_known))
}

/// Gives a meaning to the columns of labels that have no usual heading, and says what was done.
pub fn complete(columns: &mut Columns, layout: &TableLayout, notes: &mut Notes) {
    let table = columns.table();
    for column in columns.others() {
        let cells = contents::sample(table, column);
        let is_before = columns.spreads.first().is_some_and(|first| column < first.column);
        let seems = [
            (
                TableField::Year,
                is_before
                    && mostly(&cells, is_year)
                    && [TableField::Week, TableField::Month]
                        .iter()
                        .any(|it| columns.is_across(*it)),
            ),
            (TableField::Sex, contents::are_sexes(&cells)),
            (TableField::Age, contents::are_ages(&cells)),
        ];
        let is_open = |field: TableField| !columns.has(field) && field.declared(layout).is_none();
        let field = seems.into_iter().find(|(field, seems)| *seems && is_open(*field));
        columns.at.extend(field.map(|(field, _)| (field, column)));
    }
    if let (Some(first), None) = (columns.labels(TableField::Area).first(), layout.across)
        && columns.is_across(TableField::Area)
    {
        let doubt = Doubt::new(format_args!("columns such as {first} are taken for areas"));
        notes.doubt(doubt.propose("they are", setting("across", "areas")));
    }

    let mut carried = HashMap::new();
    for column in [TableField::Year, TableField::Area, TableField::Sex, TableField::Age]
        .iter()
        .filter_map(|it| columns.at.get(it))
    {
        let mut above = None;
        for cell in table.cells(*column) {
            match above {
                Some(label) if cell.is_empty() => {
                    carried.extend([((cell.row_number(), *column), label)])
                }
                _ => above = Some(cell).filter(|cell| !cell.is_empty()),
            }
        }
    }
    carried.extend(super::parents::merged_cells(columns));
    columns.carried = carried;
}

/// Whether a row under periods that stand side by side holds no deaths: a remark, a caption, or the
/// header once more.
pub fn is_aside(columns: &Columns, row: Row) -> bool {
    let cells = || columns.spreads.iter().map(|spread| row.cell(spread.column));
    let repeats =
        |header: &Row| cells().all(|cell| cell.text() == header.cell(cell.column()).text());
    let is_blanked = cells().all(Cell::is_missing) && cells().any(|cell| !cell.is_empty());
    columns.header.0.iter().any(repeats) || !(is_blanked || cells().any(is_number))
}
