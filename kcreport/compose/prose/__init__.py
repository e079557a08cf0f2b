"""The pilot's Markdown, with its live values, as blocks of the document."""
