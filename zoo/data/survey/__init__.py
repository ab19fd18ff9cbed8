"""What `zoo inspect` finds in a file or a folder."""
