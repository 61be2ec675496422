//! Drawing worlds, and estimates with confidence intervals.
