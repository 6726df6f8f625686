"""The peeling chain of a table, in doubles with a proved error. docs/mathematics/iblt-chain.md has the proofs.

A *state* has a cells with one entry, which are *light*, and b cells with more, which are *heavy*. Importing these
modules loads NumPy.
"""
