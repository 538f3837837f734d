//! Clouds, level of detail, streaming, edits, queries and colliders.
