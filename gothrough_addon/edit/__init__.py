"""Building and placing: the lasting changes that the tools and `api` make to a scene."""
