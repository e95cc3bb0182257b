"""The level as glTF: the `GOTHROUGH_level` extension, and the files that hold it."""
