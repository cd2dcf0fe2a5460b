"""Turns a Move function, under its type arguments, into a Python function.

The code has passed the verifier, so nothing here checks it again.

    instructions/    says what each instruction means, in a file for each family
    context.py       is what they write with: the operand stack, as Python expressions
    changes.py       writes a change through a reference, and native_calls.py a native's call
    metering.py      writes the charges, by the block or by the instruction
    hooks.py         writes the calls that observers have asked for
    function.py      puts these together, and cache.py keeps the result

What only makes the code faster is a *pass*, which `passes.py` can switch off:

    flow.py, structuring.py   find the loops, and lay the blocks out as `while` and `if`
    folding.py                leaves values as expressions until they are needed
    ranges.py                 bounds integers, so that checks can be left out
    inlining.py               replaces calls with the bodies of small functions

The source that comes out holds no text from the module. Whatever it needs by name, such as another
function or a constant, is a *link*: a global that `runtime/linker.py` binds from a description.
"""
