//! The values of one column in a sample of a text file, and what they suggest.

use std::cmp::Ordering;

/// Fewer rows than this show no pattern.
pub const FEWEST_ROWS: usize = 20;
/// No image or scan has more rows or columns than this, and most map coordinates are greater.
const LARGEST_INDEX: f64 = 1e5;

/// NaN where a row has no number.
pub struct Column(pub Vec<f64>);

impl Column {
    fn numbers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().copied().filter(|value| !value.is_nan())
    }

    pub fn is_whole(&self) -> bool {
        self.numbers().all(|value| value.fract() == 0.0)
    }

    pub fn within(&self, least: f64, most: f64) -> bool {
        self.numbers().all(|value| (least..=most).contains(&value))
    }

    pub fn is_constant(&self) -> bool {
        self.numbers().zip(self.numbers().skip(1)).all(|(a, b)| a == b)
    }

    /// Whether it numbers the rows, perhaps with gaps.
    pub fn counts(&self, dense: bool) -> bool {
        let steps = || self.numbers().zip(self.numbers().skip(1)).map(|(a, b)| b - a);
        let fitting = steps().filter(|&step| if dense { step == 1.0 } else { step > 0.0 }).count();
        self.is_whole()
            && self.within(0.0, f64::MAX)
            && fitting > 0
            && fitting * 10 >= steps().count() * 9
    }

    /// Whether it gives each row a number of its own, in any order.
    pub fn identifies(&self) -> bool {
        let mut values: Vec<_> = self.numbers().collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        // The windows of a sample may overlap a little.
        let are_distinct = values.len() >= FEWEST_ROWS.max(self.0.len() * 9 / 10);
        are_distinct && self.is_whole() && self.within(0.0, f64::MAX)
    }

    /// Whether it may be the row or the column of an image.
    pub fn is_index(&self) -> bool {
        self.is_whole() && self.within(0.0, LARGEST_INDEX)
    }

    /// The values less their mean, at unit length. All zero for a constant.
    fn standardised(&self) -> Vec<f64> {
        let mean = self.numbers().sum::<f64>() / self.numbers().count() as f64;
        let length = self.numbers().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt();
        let scaled = self.0.iter().map(|value| (value - mean) / length);
        scaled.map(|value| if value.is_finite() { value } else { 0.0 }).collect()
    }

    /// The share of its variance that a straight fit to `others` explains.
    fn explained_by(&self, others: [&Self; 2]) -> f64 {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let [own, a, b] = [self, others[0], others[1]].map(Self::standardised);
        let [with_a, with_b, between] = [dot(&own, &a), dot(&own, &b), dot(&a, &b)];
        let rest_of_b = (1.0 - between * between).max(1e-9);
        with_a * with_a + (with_b - with_a * between).powi(2) / rest_of_b
    }

    /// What speaks for an intensity beside three channels, the weightiest first: it is worked out
    /// from the `middle` two, it has a shorter scale, or it is their brightness.
    fn signs_of_intensity(&self, middle: [&Self; 2], other_end: &Self) -> [bool; 3] {
        let channels = [middle[0], middle[1], other_end];
        let greatest = |column: &Self| column.numbers().fold(0.0, f64::max);
        let is_short = channels.iter().all(|channel| greatest(self) < 0.55 * greatest(channel));
        let is_derived =
            self.explained_by(middle) > 0.9995 && other_end.explained_by(middle) < 0.99;
        [is_derived, is_short, self.is_brightness_of(channels)]
    }

    /// Whether it lies between the least and the greatest of `channels`, as their brightness does.
    fn is_brightness_of(&self, channels: [&Self; 3]) -> bool {
        let is_between = |row: &usize| {
            let values = channels.map(|channel| channel.0[*row] - self.0[*row]);
            values.iter().any(|&above| above <= 0.0) && values.iter().any(|&above| above >= 0.0)
        };
        (0..self.0.len()).filter(is_between).count() * 100 >= self.0.len() * 99
    }
}

/// Of four columns, three are a colour and one at an end is an intensity. This is up to 1 if the
/// colour seems to come first, and down to -1 if last: the channels of a colour go together.
pub fn color_leads([first, second, third, last]: [&Column; 4]) -> f64 {
    if first.0.len() < FEWEST_ROWS {
        return 0.0;
    }
    let middle = [second, third];
    let may_be_first = first.signs_of_intensity(middle, last);
    let may_be_last = last.signs_of_intensity(middle, first);
    match may_be_last.cmp(&may_be_first) {
        Ordering::Greater => 1.0,
        Ordering::Less => -1.0,
        Ordering::Equal => first.explained_by(middle) - last.explained_by(middle),
    }
}
