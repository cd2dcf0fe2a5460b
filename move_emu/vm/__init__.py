"""What both engines run in: state, sessions, the release's rules, the pipeline and receipts.

No Move code runs here. `machine.py` takes a transaction through its stages, and leaves the code to
an `Engine` (`engine.py`). Features ask a `Program` (`program.py`) about code, and watch it run as
an `Observer` (`observer.py`).
"""
