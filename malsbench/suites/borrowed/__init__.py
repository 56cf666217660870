"""The field's suites, whose functions come from other libraries. See docs/field.md."""
