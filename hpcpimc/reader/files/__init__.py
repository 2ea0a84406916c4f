"""Text files as people save them: YAML, tables and XYZ."""
