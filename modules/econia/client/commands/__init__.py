"""The subcommands that Econia adds to `move-emu`, through its entry points."""
