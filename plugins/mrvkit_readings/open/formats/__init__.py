"""The formats of meter file that come with mrvkit. They use only the public hook, as any other does."""
