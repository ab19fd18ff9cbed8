"""The zoo's own tasks. Each is declared as another package would declare one."""
