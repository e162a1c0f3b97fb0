"""For a teacher: the class list, each student's exercise, and the marks."""
