"""What every study shares: its variants, workers, journal, statistics and index page."""
