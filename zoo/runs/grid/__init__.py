"""Many runs: where they go, and how they compare."""
