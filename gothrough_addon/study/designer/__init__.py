"""Making a study of conditions, and its questionnaires, by clicks."""
