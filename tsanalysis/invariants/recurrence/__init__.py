"""The recurrence plot and its quantification."""
