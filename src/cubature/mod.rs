//! Rules on one interval, simplex or cube.
