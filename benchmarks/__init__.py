"""Speed and memory: `make benchmark`. It prints the figures of docs/methods/performance.md."""
