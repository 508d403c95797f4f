"""From a user's data to the figure to quote. Every command, and the book, comes through here.

`request` holds the options, `record` applies them to the data, and `blocks` chooses the block.
`analysis` fits the models, `cautions` checks them, and `sections`, `export` and `figures` present
the result, which is an `answer`. `many` does all that for each column of a table.
"""
