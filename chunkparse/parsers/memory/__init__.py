"""TüSBL (Kübler and Hinrichs 2001): chunks made into trees by the most similar stored ones."""
