"""Other programs' feeder files. Each reader fills a `RawFeeder`, and `assemble` makes it a case."""
