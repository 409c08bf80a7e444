"""What is made from a methodology's declarations: templates, and a JSON Schema."""
