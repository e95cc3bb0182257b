"""Studies, SUS statistics and the report, with no `bpy`."""
