"""Results that were stored as JSON, by this or any earlier release."""
