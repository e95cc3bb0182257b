"""Reading the dependency graph into records, kept in a `Level`. Nothing here changes a scene."""
