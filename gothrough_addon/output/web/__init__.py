"""Publishing the level as a web page, with the player that `player/` builds."""
