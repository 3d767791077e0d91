"""Speed, memory and quality beside the peers. Run them with `python -m benchmarks [NAME ...]`."""
