"""A walking crowd, after Ávila Moré, Al-Hadithi and Cadix Martín; see docs/models/crowd.md."""
