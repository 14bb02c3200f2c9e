"""The screen. It shows what `restoration.exercise` knows, and decides nothing itself."""
