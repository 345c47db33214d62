"""What a system is: the equation language, models, charts and the catalogue."""
