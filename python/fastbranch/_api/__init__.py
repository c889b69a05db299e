"""The public functions that join several parts."""
