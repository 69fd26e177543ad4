"""Pages to hand over: one line's report, and the index of a batch."""

PAGE_ENDINGS = (".html", ".htm")
