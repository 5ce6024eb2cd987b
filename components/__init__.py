"""Everything a person sees: pages, widgets, figures, text in both languages, and the commands."""
