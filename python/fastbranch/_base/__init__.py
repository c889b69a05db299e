"""What every part needs. Imports nothing else of ours."""
