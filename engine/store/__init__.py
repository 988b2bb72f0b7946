"""Result folders that survive killed jobs and shared file systems."""
