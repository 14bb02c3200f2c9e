"""Where a plan is drawn. It shows what `restoration.app` allows, and decides nothing itself."""
