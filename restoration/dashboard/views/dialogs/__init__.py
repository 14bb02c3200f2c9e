"""The dialogs that open over the page: branches, exercises and help."""
