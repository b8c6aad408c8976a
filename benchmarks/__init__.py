"""Speed and memory measurements. Each module with a `measure()` is one benchmark."""
