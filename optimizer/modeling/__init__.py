"""What models are made of: `ModelSpec`, the builder, blocks of rules, and views."""
