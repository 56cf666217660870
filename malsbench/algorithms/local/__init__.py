"""The local searches. Each file defines a chain, and the memetic algorithm that uses it."""
