"""The search for a branching rule's weights."""
