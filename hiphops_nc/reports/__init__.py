"""Results as text, JSON, HTML, SVG and spreadsheets."""
