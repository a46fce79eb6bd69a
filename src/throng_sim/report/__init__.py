"""What a run leaves behind: trajectory files, verdicts and pictures."""
