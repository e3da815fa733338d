"""The symchord command: one thin module for each subcommand."""
