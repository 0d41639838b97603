"""The one reader of users' tables. Start at `reader.read_table`.

A file becomes sheets of text cells (`decoding`, `workbooks`). The headings are found on one of them (`headings`, with
the words of `vocabulary`), the rows under them are sifted (`body`), and each `Row` turns its cells into values
(`cells`, `times`).
"""
