"""What stands beside the sheet, or in its place: the side panel and the gallery."""
