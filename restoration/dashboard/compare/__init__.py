"""The comparison of strategies: its words and pages, shown as a view or written as a report."""
