"""Values as running code holds them, and their types.

    integer, bool, address     int, bool, Address
    vector<u8>                 bytearray
    any other vector           list
    struct                     list of its fields
    enum                       list of its variant's number, then that variant's fields
    signer                     an enum: [0, address], or [1, address, permissions' address]
    function value             Closure, which never changes
    &T                         the value itself, which nothing can change while it is borrowed

A mutable reference is two or three Python values side by side, in variables, arguments and results:

    &mut of a list or bytearray    the object, root
    &mut of anything else          the list that holds it, its index there, root

The *root* is the `Slot` of the stored item that the reference leads into, or None. A change under
a root goes through `runtime/edits.py`, which journals it and marks the item as written.
"""
