"""What a form is written with."""
