//! Outlines as people save them.
