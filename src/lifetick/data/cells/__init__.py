"""What one cell or one header says: numbers, dates, statuses and names."""
