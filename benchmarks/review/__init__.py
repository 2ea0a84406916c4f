"""The claims of Sauer's review, measured: the tables and figures of docs/methods/review.md."""
