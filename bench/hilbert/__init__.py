"""The paper's Example 3: the benchmark in C, and the page and plot made from its CSV."""
