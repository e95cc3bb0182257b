"""The study's report: an HTML page with its charts and tables. No `bpy`."""
