"""Known ground and its travel times, made without fsip's kernels. The benchmarks and the tests share them."""
