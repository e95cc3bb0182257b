"""Recording a run, storing it in the scene, and replaying it."""
