//! What a named column, property or attribute holds.

use crate::crs::units;
use crate::{Error, Result};
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    X,
    Y,
    Z,
    Red,
    Green,
    Blue,
    Intensity,
    Class,
    NormalX,
    NormalY,
    NormalZ,
    // Only Gaussian splats have these.
    Opacity,
    ScaleX,
    ScaleY,
    ScaleZ,
    RotationW,
    RotationX,
    RotationY,
    RotationZ,
    Skip,
}

impl Role {
    pub const COUNT: usize = Self::Skip as usize + 1;
    pub const POSITION: [Self; 3] = [Self::X, Self::Y, Self::Z];
    pub const COLOR: [Self; 3] = [Self::Red, Self::Green, Self::Blue];
    pub const NORMAL: [Self; 3] = [Self::NormalX, Self::NormalY, Self::NormalZ];
    pub const SCALE: [Self; 3] = [Self::ScaleX, Self::ScaleY, Self::ScaleZ];

    /// The role of a name in any of its usual spellings, or `Skip`.
    pub fn named(name: &str) -> Self {
        Self::ranked(name).0
    }

    /// The roles of a table's columns. Of two names for one role, the plainer wins, then the first.
    pub fn of_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<Self> {
        let ranked: Vec<_> = names.into_iter().map(Self::ranked).collect();
        let mut winners = [None::<usize>; Self::COUNT];
        for (index, &(role, rank)) in ranked.iter().enumerate() {
            let winner = &mut winners[role as usize];
            // In "R C X Y Z R G B", the first R is a row.
            let starts_color = role == Self::Red
                && ranked.get(index + 1).is_some_and(|next| next.0 == Self::Green);
            if winner.is_none_or(|earlier| {
                rank < ranked[earlier].1
                    || rank == ranked[earlier].1
                        && starts_color
                        && ranked[earlier + 1].0 != Self::Green
            }) {
                *winner = Some(index);
            }
        }
        let mut roles = vec![Self::Skip; ranked.len()];
        winners.into_iter().flatten().for_each(|index| roles[index] = ranked[index].0);
        for triple in [Self::COLOR, Self::NORMAL] {
            if !triple.iter().all(|role| roles.contains(role)) {
                roles.iter_mut().filter(|r| triple.contains(r)).for_each(|r| *r = Self::Skip);
            }
        }
        roles
    }

    fn ranked(name: &str) -> (Self, usize) {
        let name = plain(name);
        let find = |name: &str| {
            SPELLINGS.iter().find_map(|(role, spellings)| {
                Some((*role, spellings.split(' ').position(|spelling| spelling == name)?))
            })
        };
        let affixed = || {
            let start = PREFIXES.iter().filter_map(|prefix| name.strip_prefix(prefix));
            let end = SUFFIXES.iter().filter_map(|suffix| name.strip_suffix(suffix));
            let mut cores = start.chain(end).filter(|core| !["n", "e", "h", "i"].contains(core));
            cores.find_map(find).map(|(role, rank)| (role, rank + 100))
        };
        find(&name).or_else(affixed).unwrap_or((Self::Skip, 0))
    }
}

const SPELLINGS: [(Role, &str); 11] = [
    (Role::X, "x easting east e rechtswert rechts ost este est longitude lon long lng"),
    (Role::Y, "y northing north n hochwert hoch nord norte latitude lat"),
    (Role::Z, "z elevation elev height h altitude alt level rl höhe hoehe hohe cota"),
    (Role::Red, "red r rf rot rouge rojo"),
    (Role::Green, "green g gf grün gruen vert verde"),
    (Role::Blue, "blue b bf blau bleu azul"),
    (Role::Intensity, "intensity i intens intensität intensité reflectance reflectivity amplitude"),
    (Role::Class, "classification class"),
    (Role::NormalX, "nx normalx xnormal normx"),
    (Role::NormalY, "ny normaly ynormal normy"),
    (Role::NormalZ, "nz normalz znormal normz"),
];
const PREFIXES: [&str; 11] = [
    "scalar",
    "diffuse",
    "color",
    "colour",
    "position",
    "pos",
    "point",
    "points",
    "coord",
    "utm",
    "cartesian",
];
const SUFFIXES: [&str; 7] = ["coordinate", "coord", "position", "pos", "utm", "value", "wert"];

/// A name in lower case, without its unit or punctuation: `X [m]` and `x_m` become `x`.
pub fn plain(name: &str) -> String {
    let name = name.to_lowercase();
    let name = name.split(['(', '[']).find(|part| !part.trim().is_empty()).unwrap_or("");
    let mut words: Vec<_> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    // A unit may be several words, and the "in" of "X in mm" goes as if it were inches.
    let is_unit = |words: &[&str]| words == ["deg"] || units::named(&words.concat()).is_some();
    while let Some(first) =
        (words.len().saturating_sub(3).max(1)..words.len()).find(|&first| is_unit(&words[first..]))
    {
        words.truncate(first);
    }
    words.concat()
}

/// What each column of a text file holds. Parses from names such as `_,x,y,z,intensity,r,g,b`;
/// the others are `class`, `nx`, `ny` and `nz`, and `_` skips a column.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Columns(pub(crate) Vec<Role>);

impl FromStr for Columns {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = |cause: String| {
            let remedy = "List the columns in order, as in x,y,z,r,g,b. \
                The other names are intensity, class, nx, ny, nz, and _ to skip a column";
            Err(Error::invalid(format!("the column list \"{text}\" {cause}"), remedy))
        };
        let names: Vec<&str> = if text.contains(',') {
            text.split(',').map(str::trim).collect()
        } else if text.trim().contains(' ') {
            text.split_whitespace().collect()
        } else {
            text.trim().split_inclusive(|_| true).collect()
        };
        let mut roles = Vec::new();
        for name in names {
            let role = Role::named(name);
            if role == Role::Skip && !["", "_", "-", "skip", "id"].contains(&name) {
                return wrong(format!("has the unknown name \"{name}\""));
            }
            if role != Role::Skip && roles.contains(&role) {
                return wrong(format!("has \"{name}\" twice"));
            }
            roles.push(role);
        }
        let count = |triple: [Role; 3]| triple.iter().filter(|role| roles.contains(role)).count();
        if count(Role::POSITION) != 3 {
            return wrong("lacks x, y or z".into());
        }
        if count(Role::COLOR) % 3 != 0 || count(Role::NORMAL) % 3 != 0 {
            return wrong("has only part of a colour or a normal".into());
        }
        Ok(Self(roles))
    }
}
