"""One module a command. Each has `add_parser(commands)`, which sets a `run` default."""
