//! Obstacle zones along a train's path.
