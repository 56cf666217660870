"""Reading score tables; ranks and the tests. Nothing here imports the compiler."""
