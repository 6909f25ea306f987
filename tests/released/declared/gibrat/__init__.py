"""Gibrat's regression of growth on size and age."""
