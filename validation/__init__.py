"""The long validation: `make validate`. It prints the tables of docs/methods/validation.md."""
