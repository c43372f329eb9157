//! The stage simulator against definitions, standards and the reference transform.

mod bounds;
mod cases;
mod noise;
mod residues;
mod spurs;
