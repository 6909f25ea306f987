"""Dating births, and judging whether a firm's first appearance in the file is its birth."""
