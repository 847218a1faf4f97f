"""Documents, and their rendering as text, HTML, CSV and JSON. It knows no results."""
