"""Many runs, one answer: sweeps, validation cases and flock scattering."""
