//! Units in the names of columns: `X [mm]`, `Easting (US ft)`, `z_cm`, `X/m` and `X in mm`.

use crate::crs::{CoordinateSystem, units};
use crate::read::columns::Role;

/// The system that the names of x, y and z declare. An axis without a unit has the others'.
pub fn system(names: &[String], roles: &[Role]) -> Option<CoordinateSystem> {
    let named = Role::of_names(names.iter().map(String::as_str));
    let stated = Role::POSITION.map(|axis| {
        // `--columns` may have given the axis another column than the one with its name.
        let column = |roles: &[Role]| roles.iter().position(|role| *role == axis);
        let given = column(roles).and_then(|index| unit_in(names.get(index)?));
        given.or_else(|| unit_in(&names[column(&named)?]))
    });
    let usual = stated.into_iter().flatten().next()?;
    Some(CoordinateSystem::local(stated.map(|unit| unit.unwrap_or(usual))))
}

/// The metres in the unit that ends a name.
fn unit_in(name: &str) -> Option<f64> {
    let words: Vec<_> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
    (words.len().saturating_sub(3).max(1)..words.len())
        .find_map(|first| units::named(&words[first..].concat()))
}
