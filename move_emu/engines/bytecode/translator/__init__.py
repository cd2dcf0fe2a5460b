"""Turns a Move function, under its type arguments, into a Python function.

    flow.py          finds the blocks and loops
    structuring.py   lays them out as `while` and `if`
    instructions/    write each instruction, a file for each family
    context.py       is what they write with: the operand stack, as Python expressions
    metering.py      writes the charges, by the block or by the instruction
    inlining.py      decides which calls are replaced by the function's body
    function.py      puts these together
    cache.py         keeps the result

The source that comes out holds no text from the module. Whatever it needs by name, such as another
function or a constant, is a *link*: a global that `runtime/linker.py` binds from a description.
"""
