"""Each module adds one feature to the window with `install(window)`, in the order of `ORDER`."""
