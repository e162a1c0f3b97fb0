"""What a survey consists of, apart from any sheet: its grades and limits, its axes, and its tables' fields."""
