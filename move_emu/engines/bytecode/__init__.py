"""The engine that runs compiled Move: any package, on the real framework.

What is listed here is all that code outside `engines/` may import of it.
"""

from typing import TYPE_CHECKING

from move_emu.engines import faces

if TYPE_CHECKING:
    from move_emu.engines.bytecode import kept
    from move_emu.engines.bytecode.binary import metadata, opcodes
    from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
    from move_emu.engines.bytecode.binary.module import SCRIPT, Module, read_module, read_script
    from move_emu.engines.bytecode.binary.tables import MAGIC
    from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
    from move_emu.engines.bytecode.declaring import with_test_natives
    from move_emu.engines.bytecode.engine import BytecodeEngine
    from move_emu.engines.bytecode.loader import link_problem
    from move_emu.engines.bytecode.profiler import FunctionSteps, Steps
    from move_emu.engines.bytecode.program import BytecodeProgram, Spelling
    from move_emu.engines.bytecode.publishing import compatibility
    from move_emu.engines.bytecode.runtime.errors import MissingNativeError
    from move_emu.engines.bytecode.sources.builds import PACKAGE_LINK, Build, home_of
    from move_emu.engines.bytecode.sources.files import SourceFile
    from move_emu.engines.bytecode.sources.library import ModuleSource, Sources
    from move_emu.engines.bytecode.sources.lines import is_generated, is_lambda
    from move_emu.engines.bytecode.sources.variables import Variables
    from move_emu.engines.bytecode.trace import BytecodeTrace
    from move_emu.engines.bytecode.verifier import linking
    from move_emu.engines.bytecode.verifying import Problem, problem_in
else:
    __getattr__ = faces.importer(__name__, __file__)

__all__ = [
    "MAGIC",
    "PACKAGE_LINK",
    "SCRIPT",
    "Build",
    "BytecodeEngine",
    "BytecodeProgram",
    "BytecodeTrace",
    "FunctionDefinition",
    "FunctionSteps",
    "MissingNativeError",
    "Module",
    "ModuleId",
    "ModuleSource",
    "Problem",
    "SourceFile",
    "Sources",
    "Spelling",
    "Steps",
    "Variables",
    "compatibility",
    "home_of",
    "is_generated",
    "is_lambda",
    "kept",
    "link_problem",
    "linking",
    "metadata",
    "module_name",
    "opcodes",
    "problem_in",
    "read_module",
    "read_script",
    "with_test_natives",
]
