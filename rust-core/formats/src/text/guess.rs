//! What the columns of a text file hold, from their names or else their values.

use super::column::{Column, FEWEST_ROWS, color_leads};
use super::dialect::{Dialect, rows};
use super::preamble::{Preamble, commonest};
use super::table::Table;
use crate::read::columns::{Role, plain};
use crate::{Error, ErrorKind, ReadOptions, Result, colmap};

/// More unnamed columns than this are a raster or a matrix, not points.
const MOST_UNNAMED: usize = 32;

pub fn table(
    body: &[u8],
    dialect: Dialect,
    preamble: &Preamble,
    options: &ReadOptions,
) -> Result<Table> {
    let is_row = |row: &Vec<Option<f64>>| row.iter().flatten().count() >= 3;
    let numbers = |line| dialect.split(line).iter().map(|field| dialect.number(field)).collect();
    let sample: Vec<_> = rows(body).map(numbers).filter(is_row).collect();
    if options.columns.is_none() && colmap::is_text(&preamble.remarks, &sample)? {
        let mut table = Table::new(dialect, colmap::ROLES.into(), colmap::ROLES.len(), true);
        table.is_colmap = true;
        return Ok(table);
    }
    let width = commonest(sample.iter().map(Vec::len)).unwrap_or(3);
    let usual = || sample.iter().filter(|row| row.len() == width);
    // One odd row is damage; several are the file's way.
    let is_ragged = sample.len() - usual().count() > 1 + sample.len() / 50;
    let column = |index: usize| {
        let values = usual().map(|row| row[index].unwrap_or(f64::NAN)).collect();
        let numeric = usual().filter(|row| row[index].is_some()).count() * 2 >= usual().count();
        numeric.then_some((index, Column(values)))
    };
    let columns: Vec<_> = (0..width).filter_map(column).collect();

    let mut warnings = Vec::new();
    let roles = if let Some(given) = &options.columns {
        let needed =
            given.0.iter().rposition(|role| *role != Role::Skip).map_or(0, |last| last + 1);
        if needed > width {
            let cause = format!("--columns names {needed} columns, but the rows have {width}");
            return Err(Error::invalid(cause, "List only the columns that the file has"));
        }
        given.0.clone()
    } else {
        if options.decimal_mark.is_none() {
            refuse_split_decimals(body, &dialect, width, preamble)?;
        }
        match by_names(&preamble.names, &columns, width, &dialect, &mut warnings)? {
            Some(roles) => roles,
            None => by_values(&columns, width, preamble.promised.is_some(), &mut warnings)?,
        }
    };
    let mut table = Table::new(dialect, roles, width, is_ragged || options.columns.is_some());
    let name = |index: usize| preamble.names.get(index).filter(|name| !name.is_empty());
    if options.columns.is_none() {
        let has_values =
            |index: &usize| name(*index).is_some() || columns.iter().any(|(i, _)| i == index);
        let unread =
            (0..width).filter(|&index| table.roles[index] == Role::Skip).filter(has_values);
        table.unread =
            unread.map(|i| name(i).cloned().unwrap_or(format!("column {}", i + 1))).collect();
        let x = table.roles.iter().position(|role| *role == Role::X).and_then(name);
        table.in_degrees = x.is_some_and(|name| plain(name).starts_with('l'));
    }
    table.has_counts = preamble.promised.is_some();
    (table.names_line, table.warnings) = (preamble.names_line.clone(), warnings);
    Ok(table)
}

fn ambiguous(cause: impl Into<String>) -> Error {
    let remedy =
        "Say what each column holds, as in --columns _,x,y,z,intensity,r,g,b (_ skips one)";
    Error::new(ErrorKind::Ambiguous, cause, remedy)
}

/// "12,05,7,5,3,25" is what a program writes for three numbers when it ignores the locale.
fn refuse_split_decimals(
    body: &[u8],
    dialect: &Dialect,
    width: usize,
    preamble: &Preamble,
) -> Result<()> {
    let whole_rows = || rows(body).map(|line| dialect.split(line)).filter(|row| row.len() == width);
    if dialect.separator != b',' || width < 6 || preamble.names.len() == width {
        return Ok(());
    }
    let is_digits = |field: &[u8]| !field.is_empty() && field.iter().all(u8::is_ascii_digit);
    let could_pair = whole_rows().all(|row| {
        (0..6)
            .all(|i| is_digits(row[i].strip_prefix(b"-").filter(|_| i % 2 == 0).unwrap_or(&row[i])))
    });
    let is_odd = |field: &[u8]| field.len() > 1 && field[0] == b'0';
    let telling = preamble.names.len() + 3 == width
        || whole_rows()
            .any(|row| [1, 3, 5].iter().any(|&i| is_odd(&row[i])) || row[4][..].starts_with(b"-"));
    if !could_pair || !telling {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Ambiguous,
        "commas seem both to separate the columns and to mark decimals",
        "Confirm it with --decimal-mark comma, or deny it with --decimal-mark point",
    ))
}

fn by_names(
    names: &[String],
    columns: &[(usize, Column)],
    width: usize,
    dialect: &Dialect,
    warnings: &mut Vec<String>,
) -> Result<Option<Vec<Role>>> {
    if names.is_empty() {
        return Ok(None);
    }
    let mut roles = Role::of_names(names.iter().map(String::as_str));
    let is_numeric = |index: usize| columns.iter().any(|(numeric, _)| *numeric == index);
    let used = columns.last().map_or(0, |(last, _)| last + 1);
    if names.len() < used || dialect.separator == b' ' && names.len() > width {
        // The names may be shifted, or be a remark. Trust them where the values agree.
        let guessed = by_values(columns, width, false, warnings)?;
        let place =
            |roles: &[Role]| Role::POSITION.map(|axis| roles.iter().position(|r| *r == axis));
        let sorted = |mut places: [Option<usize>; 3]| {
            places.sort_unstable();
            places
        };
        if sorted(place(&guessed)) == sorted(place(&roles)) {
            if names.len() > 3 {
                roles.resize(width, Role::Skip);
                warnings.clear();
                return Ok(Some(roles));
            }
            return Ok(Some([&roles[..], &guessed[roles.len()..]].concat()));
        }
        let in_order = place(&roles).is_sorted();
        if !in_order {
            let cause =
                format!("the header names {} columns, but the rows have {width}", names.len());
            return Err(ambiguous(cause));
        }
        warnings.push(
            "the names before the first point do not fit its columns; used the values".into(),
        );
        return Ok(Some(guessed));
    }
    roles.resize(width, Role::Skip);
    if !roles.contains(&Role::Z) {
        let after =
            roles.iter().rposition(|role| matches!(role, Role::X | Role::Y)).unwrap_or(0) + 1;
        if roles.get(after) != Some(&Role::Skip) || !is_numeric(after) {
            return Err(ambiguous("the header names x and y, but no z"));
        }
        roles[after] = Role::Z;
        warnings.push(format!("took column {} as z; --columns says otherwise", after + 1));
    }
    for (index, role) in roles.iter_mut().enumerate() {
        // A class given in words, or a column that is empty.
        if matches!(role, Role::Class | Role::Intensity) && !is_numeric(index) {
            *role = Role::Skip;
        } else if *role != Role::Skip && !is_numeric(index) {
            let cause = format!("the column \"{}\" has few numbers or none", names[index]);
            if Role::POSITION.contains(role) {
                return Err(ambiguous(cause));
            }
            warnings.push(cause);
        }
    }
    if !Role::POSITION.iter().all(|axis| roles.contains(axis)) {
        return Err(ambiguous("the rows end before the columns that the header names"));
    }
    Ok(Some(roles))
}

fn by_values(
    mut columns: &[(usize, Column)],
    width: usize,
    is_pts: bool,
    warnings: &mut Vec<String>,
) -> Result<Vec<Role>> {
    if !(3..=MOST_UNNAMED).contains(&columns.len()) {
        return Err(ambiguous(format!(
            "the file has {} unnamed columns of numbers",
            columns.len()
        )));
    }
    if !is_pts {
        let leading: Vec<_> = columns.iter().map(|(_, column)| column).collect();
        columns = &columns[columns_before_x(&leading, warnings)?..];
    }
    let mut roles = vec![Role::Skip; width];
    let mut rest: Vec<_> = columns.iter().collect();
    let mut assign = |rest: &mut Vec<&(usize, Column)>, start: usize, given: &[Role]| {
        rest.drain(start..start + given.len())
            .zip(given)
            .for_each(|((i, _), role)| roles[*i] = *role);
    };
    assign(&mut rest, 0, &Role::POSITION);
    let triples = |rest: &[&(usize, Column)], score: fn([&Column; 3]) -> u8| {
        let score = |three: &[&(usize, Column)]| match three[2].0 - three[0].0 {
            2 => score([&three[0].1, &three[1].1, &three[2].1]),
            _ => 0,
        };
        let scores: Vec<u8> = rest.windows(3).map(score).collect();
        let best = scores.iter().copied().max().filter(|&best| best > 0);
        (0..scores.len()).filter(|&start| Some(scores[start]) == best).collect::<Vec<_>>()
    };
    if let Some(&start) = triples(&rest, normal_score).last() {
        assign(&mut rest, start, &Role::NORMAL);
    }
    match triples(&rest, color_score)[..] {
        [] => {}
        [start] => assign(&mut rest, start, &Role::COLOR),
        [first, second, ..] => {
            // PTS has the intensity first. A constant at the end is an alpha.
            let (leads, trails) = (rest[first].1.is_constant(), rest[second + 2].1.is_constant());
            let usual =
                if is_pts || rest.len() == 4 && (leads || !trails) { second } else { first };
            let four = [0, 1, 2, 3].map(|index| &rest[first + index].1);
            let evidence =
                if second == first + 1 && !leads && !trails { color_leads(four) } else { 0.0 };
            let margin = if is_pts { 0.5 } else { 0.05 };
            let start = match evidence {
                _ if evidence > margin => first,
                _ if evidence < -margin => second,
                _ => usual,
            };
            if start != usual || !is_pts && leads == trails {
                warnings.push(format!(
                    "several columns could be the colour; took {} to {}. --columns says otherwise",
                    rest[start].0 + 1,
                    rest[start].0 + 3
                ));
            }
            assign(&mut rest, start, &Role::COLOR);
        }
    }
    if rest.len() == 1 || rest.first().is_some_and(|(index, _)| *index == columns[2].0 + 1) {
        assign(&mut rest, 0, &[Role::Intensity]);
    }
    Ok(roles)
}

/// How many of the first `columns` number the points, or give their row and column in a scan.
fn columns_before_x(columns: &[&Column], warnings: &mut Vec<String>) -> Result<usize> {
    if let [row, column, x, y, z, rest @ ..] = columns
        && row.is_index()
        && column.is_index()
    {
        // A height map has whole x and y too, but then a normal or a colour follows its z.
        let after_z = rest.first().map(|last| [*y, *z, *last]);
        let is_map =
            after_z.is_some_and(|three| normal_score(three) >= 2 || color_score(three) > 0);
        if !x.is_whole() && !y.is_whole() && (!z.is_whole() || z.is_constant()) {
            let (count, what) = if is_map { (0, "x and y") } else { (2, "row and column") };
            warnings
                .push(format!("took the first two columns as {what}; --columns says otherwise"));
            return Ok(count);
        }
        let is_raster = row.0.len() >= FEWEST_ROWS && row.counts(true) != column.counts(true);
        let are_wide = [x, y, z].iter().all(|it| it.is_whole() && !it.within(0.0, 255.0));
        if is_raster && are_wide && matches!(rest.len(), 0 | 3) {
            return Err(ambiguous("the first two columns may be row and column, or x and y"));
        }
    }
    let [first, x, y, z, ..] = columns else { return Ok(0) };
    let fractional = [x, y, z].map(|column| !column.is_whole());
    let is_id = first.counts(false) || first.identifies() && first.within(0.0, 1e9);
    if is_id && fractional == [true; 3] || first.counts(true) && fractional[2] {
        warnings.push("took the first column as point numbers; --columns says otherwise".into());
        return Ok(1);
    }
    if first.counts(true) && first.0.len() >= FEWEST_ROWS && matches!(columns.len(), 4 | 7) {
        return Err(ambiguous("the first column may be point numbers or x"));
    }
    if first.is_index() && !first.is_constant() && fractional == [true; 3] {
        warnings
            .push("took the first column, of whole numbers, as x; --columns says otherwise".into());
    }
    Ok(0)
}

/// Above zero for signed values up to one, and higher for unit vectors.
fn normal_score([x, y, z]: [&Column; 3]) -> u8 {
    let lengths = (0..x.0.len()).map(|row| x.0[row].hypot(y.0[row]).hypot(z.0[row]));
    let lengths: Vec<_> = lengths.filter(|length| *length > 0.0).collect();
    let units = lengths.iter().filter(|length| (*length - 1.0).abs() < 0.02).count();
    let bounded = [x, y, z].iter().all(|column| column.within(-1.01, 1.01));
    let signed = [x, y, z].iter().all(|column| !column.within(0.0, 1.01));
    2 * u8::from(units > 0 && units * 20 >= lengths.len() * 19) + u8::from(bounded && signed)
}

/// Above zero for three columns on one scale of colour, and higher if they use much of it.
fn color_score(channels: [&Column; 3]) -> u8 {
    let all = |test: &dyn Fn(&Column) -> bool| channels.iter().all(|channel| test(channel));
    let passes = |channel: &Column, level| channel.within(0.0, 0.0) || !channel.within(0.0, level);
    if all(&|channel| channel.within(0.0, 1.0)) {
        1 + u8::from(all(&|channel| !channel.is_whole()))
    } else if all(&|channel| channel.is_whole() && channel.within(0.0, 255.0)) {
        1 + u8::from(all(&|channel| !channel.within(0.0, 31.0)))
    } else if all(&|c| c.is_whole() && c.within(0.0, 65535.0) && passes(c, 255.0)) {
        1 + u8::from(all(&|channel| !channel.within(0.0, 255.0)))
    } else {
        0
    }
}
