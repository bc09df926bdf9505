"""What everything else is made of: series, records, transforms, results, intervals and errors."""
