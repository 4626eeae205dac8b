"""One folder for each thing that a user does. Each has `install(context)`, and imports no other."""
