"""What kind of dynamics made a series."""
