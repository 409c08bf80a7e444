"""Reading a project file: its bytes, its own keys, and the inputs that a plugin declares."""
