"""Where vehicles stand, the interlocking and the processes that move them."""
