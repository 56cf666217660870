"""Other libraries' algorithms, which run as a user's do. See docs/field.md.

Each library has one adapter here, with three functions:

    names()                          its algorithms
    option_names(name)               what may be set in brackets
    solve(name, attempt, options)    one search, as `Attempt` describes it

If you change what an adapter does, raise its version in algorithms/registry.py.
"""
