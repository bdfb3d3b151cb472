//! The rimlight command line.
