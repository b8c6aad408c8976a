"""Our finite elements against closed forms, handbooks, finer meshes and other routes to the same number."""
