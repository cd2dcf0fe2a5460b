"""A Move package on disk: its manifest, its builds, whether they are fresh, and the compiler."""

from move_emu.project.building import Request, build, can_compile, draft, read_package
from move_emu.project.compiler import CompileError
from move_emu.project.drafts import Draft
from move_emu.project.manifests import find_manifest
from move_emu.project.package import CompiledPackage
from move_emu.project.reading import read_build

__all__ = [
    "CompileError",
    "CompiledPackage",
    "Draft",
    "Request",
    "build",
    "can_compile",
    "draft",
    "find_manifest",
    "read_build",
    "read_package",
]
