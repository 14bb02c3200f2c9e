"""Other programs' feeder files. Each reader fills a `Draft`, and `assemble` makes it a case."""
