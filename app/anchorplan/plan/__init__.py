"""The document as immutable values, its file format, and edits from plan to plan."""
