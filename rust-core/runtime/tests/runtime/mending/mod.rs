//! Mending, checked against generated scans whose hidden surfaces are known.

mod made_points;
mod parlour;
mod surfaces;
