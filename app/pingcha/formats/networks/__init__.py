"""What the readers and the writers of other programs' network files share."""
