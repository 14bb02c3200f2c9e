"""The dialogs that open over the page: branches and exercises."""
