"""Other libraries' algorithms, which run as a user's do. See docs/field.md.

Each library has one adapter here, with three functions:

    names()                                               its algorithms
    option_names(name)                                    what may be set in brackets
    solve(name, objective, dim, budget, seed, options)    one attempt, on the unit cube
"""
