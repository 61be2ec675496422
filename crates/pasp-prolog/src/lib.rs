//! Prolog-style programs to ground programs, by tabled resolution.
